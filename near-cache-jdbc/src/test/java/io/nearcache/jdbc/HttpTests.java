package io.nearcache.jdbc;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.resultOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.autoconfigure.NearCacheHttpAutoConfiguration;
import io.nearcache.jdbc.Instances.Instance;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.concurrent.Callable;
import javax.sql.DataSource;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.tomcat.autoconfigure.servlet.TomcatServletWebServerAutoConfiguration;
import org.springframework.boot.webmvc.autoconfigure.DispatcherServletAutoConfiguration;
import org.springframework.boot.webmvc.autoconfigure.WebMvcAutoConfiguration;
import org.springframework.http.ResponseEntity;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RestController;

class HttpTests {

    @RegisterExtension
    final Instances instances = new Instances();

    private final HttpClient client = HttpClient.newHttpClient();

    @ParameterizedTest
    @CsvSource({"unified, /name", "divided, /name", "unified, /later"})
    void aResponseEndsWithTheRowsOfAnyOfItsVariants(String mode, String path) {
        String[] properties = {
            "spring.main.web-application-type=servlet",
            "server.address=127.0.0.1",
            "server.port=0",
            "nearcache.http.enabled=true",
            "nearcache.http.mode=" + mode
        };
        Instance here = instances.start();
        Instance there = instances.start(List.of(Web.class), properties);
        Shop.create(here.jdbc());
        instances.settle();

        eventually(() -> assertThat(get(there, path, 1)).isEqualTo("Ann hit"));
        // Work that is not followed depends on every write, as which a second variant counts.
        if (path.equals("/name")) {
            eventually(() -> assertThat(get(there, path, 2)).isEqualTo("Bob hit"));
            here.jdbc().update("update pet set age = 9");
            instances.settle();
            assertThat(List.of(get(there, path, 1), get(there, path, 2))).containsExactly("Ann hit", "Bob hit");
        }

        here.jdbc().update("update owner set name = 'Anna' where id = 1");

        instances.settle();
        assertThat(get(there, path, 1)).startsWith("Anna");
    }

    private String get(Instance app, String path, int owner) {
        URI uri = URI.create(
                "http://127.0.0.1:" + app.context().getEnvironment().getProperty("local.server.port") + path);
        HttpResponse<String> response = resultOf(client.sendAsync(
                HttpRequest.newBuilder(uri).header("Owner", "" + owner).build(), HttpResponse.BodyHandlers.ofString()));
        return response.body().strip()
                + (response.headers().firstValue("Cache-Status").orElseThrow().contains("hit") ? " hit" : "");
    }

    @ImportAutoConfiguration({
        TomcatServletWebServerAutoConfiguration.class,
        DispatcherServletAutoConfiguration.class,
        WebMvcAutoConfiguration.class,
        NearCacheHttpAutoConfiguration.class
    })
    @RestController
    static class Web {

        private final JdbcTemplate jdbc;

        Web(DataSource database) {
            this.jdbc = new JdbcTemplate(database);
        }

        @GetMapping("/name")
        ResponseEntity<String> name(@RequestHeader("Owner") long owner) {
            return ResponseEntity.ok()
                    .header("Cache-Control", "s-maxage=600")
                    .varyBy("Owner")
                    .body(jdbc.queryForObject("select name from owner where id = ?", String.class, owner)
                            + " ".repeat(300_000));
        }

        @GetMapping("/later")
        Callable<ResponseEntity<String>> later(@RequestHeader("Owner") long owner) {
            return () -> name(owner);
        }
    }
}
