package io.nearcache.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.internal.http.Site.Resource;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** RFC 9110, section 14. */
class RangeTests extends InBothModes {

    private static final String BODY = Site.text(50_000);

    private Resource download() {
        return site.resource((request, response, call) -> {
            assertThat(Collections.list(request.getHeaderNames()))
                    .map(name -> name.toLowerCase(Locale.ROOT))
                    .doesNotContain("range");
            response.setContentLength(BODY.length());
            Site.send(
                    response,
                    BODY,
                    FRESH,
                    "ETag: \"v1\"",
                    "Last-Modified: Mon, 01 Jan 2001 00:00:00 GMT",
                    "Content-Type: text/plain");
        });
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            Range: bytes=0-0                                               |     0 |     0
            Range: BYTES=1023-1024                                         |  1023 |  1024
            Range: bytes=1024-3071                                         |  1024 |  3071
            Range: bytes=49000-                                            | 49000 | 49999
            Range: bytes=49000-99999                                       | 49000 | 49999
            Range: bytes=-10                                               | 49990 | 49999
            Range: bytes=-99999                                            |     0 | 49999
            Range: bytes=5-9, 60000-                                       |     5 |     9
            Range: bytes=5-9 & If-Range: "v1"                              |     5 |     9
            Range: bytes=5-9 & If-Range: Mon, 01 Jan 2001 00:00:00 GMT     |     5 |     9
            """)
    void cutsARangeOnAMissAndOnAHit(String headers, int first, int last) {
        Resource resource = download();

        for (Reply reply : List.of(a.get(resource, lines(headers)), b.get(resource, lines(headers)))) {
            assertThat(reply.status()).isEqualTo(206);
            assertThat(reply.header("Content-Range")).isEqualTo("bytes " + first + "-" + last + "/50000");
            assertThat(reply.header("ETag")).isEqualTo("\"v1\"");
            assertThat(reply.body()).isEqualTo(BODY.substring(first, last + 1));
        }
        assertThat(b.get(resource).body()).isEqualTo(BODY);
        assertThat(resource.calls()).isEqualTo(1);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Range: bytes=9-5",
                "Range: bytes=x",
                "Range: lines=1-2",
                "Range: bytes=0-,0-",
                "Range: bytes=5-9 & If-Range: \"v0\"",
                "Range: bytes=5-9 & If-Range: W/\"v1\"",
                "Range: bytes=5-9 & If-Range: Tue, 02 Jan 2001 00:00:00 GMT"
            })
    void sendsTheWholeBodyForARangeThatDoesNotApply(String headers) {
        Resource resource = download();

        for (Reply reply : List.of(a.get(resource, lines(headers)), b.get(resource, lines(headers)))) {
            assertThat(reply.status()).isEqualTo(200);
            assertThat(reply.body()).isEqualTo(BODY);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"Range: bytes=50000-", "Range: bytes=-0"})
    void refusesARangeOutsideTheBody(String range) {
        Resource resource = download();

        for (Reply reply : List.of(a.get(resource, range), b.get(resource, range))) {
            assertThat(reply.status()).isEqualTo(416);
            assertThat(reply.header("Content-Range")).isEqualTo("bytes */50000");
            assertThat(reply.header("Cache-Control")).isNull();
            assertThat(reply.complete()).isTrue();
        }
        assertThat(b.get(resource).body()).isEqualTo(BODY);
        assertThat(resource.calls()).isEqualTo(1);
    }

    @Test
    void sendsSeveralRangesAsMultipart() {
        Resource resource = download();
        a.get(resource);

        Reply reply = b.get(resource, "Range: bytes=0-2,-3");

        String boundary = "\r\n--" + reply.headers().getContentType().getParameter("boundary");
        String head = boundary + "\r\nContent-Type: text/plain\r\nContent-Range: bytes ";
        assertThat(reply.status()).isEqualTo(206);
        assertThat(reply.body())
                .isEqualTo(head + "0-2/50000\r\n\r\n" + BODY.substring(0, 3) + head + "49997-49999/50000\r\n\r\n"
                        + BODY.substring(49_997) + boundary + "--\r\n");
    }

    @Test
    void stopsAnOversizeBodyAfterTheRangeAndThenLeavesRangesToTheApplication() {
        AtomicInteger blocks = new AtomicInteger();
        Resource resource = site.resource((request, response, call) -> {
            if (request.getHeader("Range") != null) {
                response.setStatus(206);
                Site.send(response, "own");
                return;
            }
            response.setContentLengthLong(1000L * BODY.length());
            response.setHeader("Cache-Control", "max-age=60");
            while (blocks.incrementAndGet() <= 1000) {
                Site.send(response, BODY);
            }
        });

        assertThat(a.get(resource, "Range: bytes=50000-50002").body()).isEqualTo(BODY.substring(0, 3));
        assertThat(blocks).hasValue(3);
        assertThat(b.get(resource, "Range: bytes=50000-50002").body()).isEqualTo("own");
    }
}
