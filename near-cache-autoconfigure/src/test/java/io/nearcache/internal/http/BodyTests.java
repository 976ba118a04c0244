package io.nearcache.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.internal.http.Site.Resource;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Bodies come back as they were written, in whatever way that was. */
class BodyTests extends InBothModes {

    @ParameterizedTest
    @ValueSource(ints = {0, 1, Site.PART - 1, Site.PART, Site.PART + 1, Site.MAX_BODY, Site.MAX_BODY + 1})
    void storesABodyUpToTheMaximumAndPassesALargerOneWhole(int size) {
        String body = Site.text(size);
        Resource resource = site.resource((request, response, call) -> {
            response.setHeader("Cache-Control", "max-age=60");
            for (int start = 0; start < size; start += 700) {
                Site.send(response, body.substring(start, Math.min(size, start + 700)));
            }
        });

        assertThat(a.get(resource).body()).isEqualTo(body);
        assertThat(b.get(resource).body()).isEqualTo(body);
        assertThat(resource.calls()).isEqualTo(size <= Site.MAX_BODY ? 1 : 2);
    }

    @Test
    void replaysTrailers() {
        Resource resource = site.resource((request, response, call) -> {
            response.setTrailerFields(() -> Map.of("checksum", "of call " + call));
            Site.send(response, "body", FRESH, "Trailer: checksum");
        });

        for (Reply reply : List.of(a.get(resource), b.get(resource))) {
            assertThat(reply.body()).isEqualTo("body");
            assertThat(reply.trailers().get("checksum")).containsExactly("of call 1");
        }
    }

    @Test
    void aWriterKeepsItsEncoding() {
        Resource resource = site.resource((request, response, call) -> {
            response.setContentType("text/plain;charset=UTF-8");
            response.setLocale(Locale.CANADA_FRENCH);
            PrintWriter writer = response.getWriter();
            response.setContentType("text/html;charset=ISO-8859-1");
            "é😀".chars().forEach(writer::write);
            response.setHeader("Cache-Control", "max-age=60");
        });

        for (Reply reply : List.of(a.get(resource), b.get(resource))) {
            assertThat(reply.body()).isEqualTo("é😀");
            assertThat(reply.header("Content-Type")).isEqualTo("text/html;charset=UTF-8");
            assertThat(reply.header("Content-Language")).isEqualTo("fr-CA");
        }
        assertThat(resource.calls()).isEqualTo(1);
    }

    @Test
    void whatWasResetIsNotStored() {
        Resource resource = site.resource((request, response, call) -> {
            Site.send(response, "first draft", "Draft: 1");
            response.reset();
            Site.send(response, "second draft", FRESH);
            response.resetBuffer();
            Site.send(response, "final");
        });
        a.get(resource);

        Reply hit = b.get(resource);

        assertThat(hit.isHit()).isTrue();
        assertThat(hit.body()).isEqualTo("final");
        assertThat(hit.header("Draft")).isNull();
    }

    @Test
    void storesAForwardedResponseUnderTheUrlThatWasAskedFor() {
        Resource view = site.resource(FRESH);
        Resource resource = site.resource((request, response, call) ->
                request.getRequestDispatcher(view.path).forward(request, response));

        assertThat(isReused(resource)).isTrue();
        assertThat(b.get(resource).body()).isEqualTo("call 1");
        assertThat(b.get(view).body()).isEqualTo("call 2");
    }

    @Test
    void earlyHintsAreNotTheResponse() {
        Resource resource = site.resource((request, response, call) -> {
            response.sendError(103);
            Site.send(response, "body", FRESH);
        });

        assertThat(a.get(resource).body()).isEqualTo("body");
        assertThat(b.get(resource).isHit()).isTrue();
    }

    @ParameterizedTest
    @CsvSource({"text/event-stream,false", "application/x-ndjson,false", "text/plain,true"})
    void everyFlushReachesTheClientAtOnce(String type, boolean stored) throws IOException {
        CountDownLatch seen = new CountDownLatch(1);
        Resource resource = site.resource((request, response, call) -> {
            Site.send(response, "first\n", FRESH, "Content-Type: " + type);
            response.flushBuffer();
            Site.waitFor(seen);
            Site.send(response, "second\n");
        });

        try (Call call = a.begin(resource)) {
            call.skipTo("first");
            seen.countDown();
            call.skipTo("second");
            site.awaitInFlight(0);
        }

        assertThat(b.get(resource).isHit()).isEqualTo(stored);
    }

    @Test
    void anAsynchronousResponseThatEndsOutsideTheFilterPassesThrough() {
        Resource resource = site.resource((request, response, call) -> {
            Site.send(response, "early ", FRESH);
            AsyncContext context = request.startAsync();
            context.start(() -> {
                try {
                    Site.send((HttpServletResponse) context.getResponse(), "late " + call);
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
                context.complete();
            });
        });

        assertThat(a.get(resource).body()).isEqualTo("early late 1");
        assertThat(b.get(resource).body()).isEqualTo("early late 2");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aClientThatHangsUpLeavesAWholeBodyOrNone(boolean lengthIsKnown) throws IOException {
        String rest = Site.text(Site.MAX_BODY / 2);
        CountDownLatch gone = new CountDownLatch(1);
        Resource resource = site.resource((request, response, call) -> {
            response.setContentLength(lengthIsKnown ? 6 + rest.length() : -1);
            Site.send(response, "first\n", FRESH);
            response.flushBuffer();
            Site.waitFor(gone);
            // A writer swallows the failure, so the application ends as if all were well.
            PrintWriter writer = new PrintWriter(response.getOutputStream(), false, StandardCharsets.UTF_8);
            writer.print(rest);
            writer.flush();
        });
        try (Call call = a.begin(resource)) {
            call.skipTo("first");
        }
        gone.countDown();
        site.awaitInFlight(0);

        assertThat(b.get(resource).body()).isEqualTo("first\n" + rest);
        assertThat(resource.calls()).isEqualTo(lengthIsKnown ? 1 : 2);
    }
}
