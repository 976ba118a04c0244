package io.nearcache.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.http.ResponseEntity;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;

/** Responses that come through a request dispatcher, which containers end and reset behind the back of a wrapper. */
@ParameterizedClass
@EnumSource(Container.class)
class ForwardTests {

    private static final String INDEX = "<h1>" + Site.text(500) + "</h1>";

    private static MvcApplication application;

    @Parameter
    Container container;

    private Pages pages;

    @BeforeParameterizedClassInvocation
    static void start(Container container, @TempDir Path files) throws IOException {
        Files.writeString(files.resolve("index.html"), INDEX);
        application = new MvcApplication(
                container,
                Pages.class,
                "spring.web.resources.static-locations=" + files.toUri(),
                "spring.web.resources.cache.cachecontrol.max-age=60");
    }

    @AfterParameterizedClassInvocation
    static void stop() {
        application.close();
    }

    @BeforeEach
    void countFromZero() {
        pages = application.bean(Pages.class);
        pages.calls.set(0);
        pages.gate = new CountDownLatch(0);
    }

    private static void assertWhole(Reply reply, String body) {
        assertThat(reply.status()).isEqualTo(200);
        assertThat(reply.body()).isEqualTo(body);
        assertThat(reply.complete()).isTrue();
    }

    @ParameterizedTest
    @CsvSource({
        "/via/stream, 10",
        "/via/stream, 12000",
        "/via/stream, 100000",
        "/via/writer, 10",
        "/via/writer, 100000",
        "/via/via/writer, 10",
        "/after-writing/stream, 10",
        "/after-writing/writer, 10"
    })
    void aBodyThatIsNeverFlushedArrivesWholeAndIsStored(String path, int size) {
        String target = path + "?size=" + size;

        assertWhole(application.get(target), Site.text(size));
        Reply hit = application.get(target);

        assertWhole(hit, Site.text(size));
        assertThat(hit.isHit()).isTrue();
    }

    @Test
    void theResponseToAnUnsafeRequestArrivesWhole() {
        Call post = application.begin("POST", "/via/writer?size=11", "Content-Length: 0");

        assertWhole(post.reply(), Site.text(11));
    }

    @Test
    void theFirstRequestGetsItsRange() {
        Reply range = application.get("/via/stream?size=12", "Range: bytes=2-4");

        assertThat(range.status()).isEqualTo(206);
        assertThat(range.body()).isEqualTo(Site.text(12).substring(2, 5));
    }

    @Test
    void theWelcomePageCanBeReloaded() {
        Reply first = application.get("/");
        Reply reloaded = application.get("/", "Cache-Control: max-age=0");
        Reply unchanged =
                application.get("/", "Cache-Control: max-age=0", "If-Modified-Since: " + first.header("Last-Modified"));

        assertWhole(first, INDEX);
        assertWhole(reloaded, INDEX);
        assertThat(reloaded.cacheStatus()).contains("fwd-status=304");
        assertThat(unchanged.status()).isEqualTo(304);
        assertWhole(application.get("/"), INDEX);
    }

    @Test
    void aStaleResponseStandsInForAnError() {
        assertWhole(application.get("/via/failing"), "call 1");

        assertWhole(application.get("/via/failing"), "call 1");
        assertThat(pages.calls).hasValue(2);
    }

    @Test
    void anErrorThatIsLeftToTheContainerKeepsItsStatusAndPage() {
        Reply missing = application.get("/via/nothing");

        assertThat(missing.status()).isEqualTo(404);
        assertThat(missing.body()).contains("404");
    }

    @Test
    void whatAnIncludedHandlerSetsIsNoPartOfTheHead() {
        Reply first = application.get("/including");
        Reply hit = application.get("/including");

        assertWhole(first, "[part]");
        assertWhole(hit, "[part]");
        assertThat(hit.isHit()).isTrue();
        assertThat(hit.header("Cache-Control")).isEqualTo("max-age=60");
        assertThat(hit.header("ETag")).isNull();
    }

    @ParameterizedTest
    @ValueSource(strings = {"/count", "/via/count", "/via/via/count"})
    void aStaleResponseIsSentBeforeItsRefreshEnds(String path) {
        assertWhole(application.get(path), "call 1");

        for (int call = 1; call <= 2; call++) {
            pages.gate = new CountDownLatch(1);
            try {
                assertWhole(application.begin("GET", path).reply(), "call " + call);
            } finally {
                pages.gate.countDown();
            }
            application.awaitIdle();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"/via/count-later", "/by-name/count", "/via-from-now-on/count"})
    void everyKindOfForwardRefreshes(String path) {
        assertWhole(application.get(path), "call 1");

        Site.until(() -> {
            Reply stale = application.get(path);
            assertThat(stale.isHit()).isTrue();
            assertThat(stale.body()).matches("call \\d+");
            return Integer.parseInt(stale.body().substring("call ".length())) > 2;
        });
    }

    @Controller
    static class Pages {

        private static final String REFRESHED = "max-age=0, stale-while-revalidate=600";

        final AtomicInteger calls = new AtomicInteger();
        volatile CountDownLatch gate;

        @RequestMapping("/via/{*rest}")
        String via(@PathVariable String rest) {
            return "forward:" + rest;
        }

        @GetMapping("/via-from-now-on/count")
        void viaFromNowOn(HttpServletRequest request, HttpServletResponse response)
                throws IOException, ServletException {
            if (calls.get() == 0) {
                count(response);
            } else {
                request.getServletContext().getRequestDispatcher("/count").forward(request, response);
            }
        }

        @GetMapping("/by-name/count")
        void byName(HttpServletRequest request, HttpServletResponse response) throws IOException, ServletException {
            if (request.getAttribute("again") != null) {
                count(response);
            } else {
                request.setAttribute("again", true);
                request.getServletContext()
                        .getNamedDispatcher("dispatcherServlet")
                        .forward(request, response);
            }
        }

        @GetMapping("/after-writing/{page}")
        String afterWriting(@PathVariable String page, HttpServletResponse response) throws IOException {
            if (page.equals("writer")) {
                response.getWriter().write("dropped");
            } else {
                Site.send(response, "dropped");
            }
            return "forward:/" + page;
        }

        @RequestMapping("/stream")
        void stream(@RequestParam int size, HttpServletResponse response) throws IOException {
            Site.send(response, Site.text(size), InBothModes.FRESH);
        }

        @RequestMapping("/writer")
        void writer(@RequestParam int size, HttpServletResponse response) throws IOException {
            response.setHeader("Cache-Control", "max-age=60");
            response.getWriter().write(Site.text(size));
        }

        @GetMapping("/failing")
        void failing(HttpServletResponse response) throws IOException {
            response.setStatus(calls.incrementAndGet() == 1 ? 200 : 503);
            Site.send(response, "call " + calls, "Cache-Control: max-age=0, stale-if-error=600");
        }

        @GetMapping("/including")
        void including(HttpServletRequest request, HttpServletResponse response) throws IOException, ServletException {
            Site.send(response, "[", InBothModes.FRESH);
            request.getRequestDispatcher("/part").include(request, response);
            Site.send(response, "]");
        }

        @GetMapping("/part")
        void part(HttpServletResponse response) throws IOException {
            Site.send(response, "part", "Cache-Control: max-age=999", "ETag: \"part\"");
        }

        @GetMapping("/count")
        void count(HttpServletResponse response) throws IOException {
            Site.waitFor(gate);
            Site.send(response, "call " + calls.incrementAndGet(), "Cache-Control: " + REFRESHED);
        }

        @GetMapping("/count-later")
        CompletableFuture<ResponseEntity<String>> countLater() {
            return CompletableFuture.supplyAsync(() ->
                    ResponseEntity.ok().header("Cache-Control", REFRESHED).body("call " + calls.incrementAndGet()));
        }
    }
}
