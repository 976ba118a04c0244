package io.nearcache.benchmarks.http;

import com.hazelcast.client.config.ClientConfig;
import io.nearcache.benchmarks.support.Member;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Random;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.web.server.context.WebServerPortFileWriter;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** The application of the HTTP rows. Only the paths below {@code /cached} pass through the cache. */
@RestController
@EnableAutoConfiguration
public class HttpApplication {

    static final int SMALL_BYTES = 10 * 1024;
    static final int LARGE_BYTES = 50 * 1024 * 1024;

    private final byte[] small = new byte[SMALL_BYTES];

    /** Runs until its standard input ends, so it does not outlive the benchmarks. */
    public static void main(String[] arguments) throws IOException {
        SpringApplication application = new SpringApplication(HttpApplication.class);
        application.addListeners(new WebServerPortFileWriter("port"));
        application.run(arguments);
        System.in.transferTo(OutputStream.nullOutputStream());
        System.exit(0);
    }

    /** Writes the large body, which is never whole in memory. */
    static void writeLarge(OutputStream out) throws IOException {
        Random random = new Random(1);
        byte[] block = new byte[64 * 1024];
        for (int written = 0; written < LARGE_BYTES; written += block.length) {
            random.nextBytes(block);
            out.write(block);
        }
    }

    @Bean
    static ClientConfig client(Environment environment) {
        return Member.clientConfig(environment.getRequiredProperty("member"));
    }

    @GetMapping({"/plain/small", "/cached/small"})
    ResponseEntity<byte[]> small() {
        return ResponseEntity.ok()
                .header(HttpHeaders.CACHE_CONTROL, "max-age=600")
                .contentType(MediaType.APPLICATION_OCTET_STREAM)
                .body(small);
    }

    @GetMapping("/cached/large")
    void large(HttpServletResponse response) throws IOException {
        response.setHeader(HttpHeaders.CACHE_CONTROL, "max-age=600");
        response.setContentLength(LARGE_BYTES);
        writeLarge(response.getOutputStream());
    }
}
