package io.nearcache.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.internal.http.Site.Resource;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** RFC 9111, sections 4.3 and 4.4, and RFC 5861. */
class ValidationTests extends InBothModes {

    private static final String MODIFIED = "Mon, 01 Jan 2001 00:00:00 GMT";

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            If-None-Match: "v1"                                                      | 304
            If-None-Match: "a", W/"v1"                                               | 304
            If-None-Match: *                                                         | 304
            If-None-Match: "v2"                                                      | 200
            If-None-Match: "v2" & If-Modified-Since: Mon, 01 Jan 2001 00:00:00 GMT   | 200
            If-Modified-Since: Mon, 01 Jan 2001 00:00:00 GMT                         | 304
            If-Modified-Since: Tuesday, 02-Jan-01 00:00:00 GMT                       | 304
            If-Modified-Since: Sun, 31 Dec 2000 23:59:59 GMT                         | 200
            If-Modified-Since: tomorrow                                              | 200
            """)
    void answersTheConditionsOfAClientOnAMissAndOnAHit(String conditions, int status) {
        Resource resource = site.resource(FRESH, "ETag: \"v1\"", "Last-Modified: " + MODIFIED);

        for (Reply reply : List.of(a.get(resource, lines(conditions)), b.get(resource, lines(conditions)))) {
            assertThat(reply.status()).isEqualTo(status);
            assertThat(reply.body()).isEqualTo(status == 200 ? "call 1" : "");
            assertThat(reply.header("ETag")).isEqualTo("\"v1\"");
            assertThat(reply.header("Cache-Control")).isEqualTo("max-age=60");
        }
        assertThat(b.get(resource).body()).isEqualTo("call 1");
    }

    @Test
    void leavesIfMatchToTheApplication() {
        assertThat(isReused(site.resource(FRESH), "If-Match: \"v1\"")).isFalse();
    }

    @Test
    void a304RenewsTheStoredResponseAndUpdatesItsHeaders() {
        List<String> conditions = new CopyOnWriteArrayList<>();
        Resource resource = site.resource((request, response, call) -> {
            conditions.add(request.getHeader("If-None-Match") + " " + request.getHeader("If-Modified-Since"));
            if (call == 1) {
                Site.send(
                        response,
                        "first",
                        FRESH,
                        "ETag: \"v1\"",
                        "Last-Modified: " + MODIFIED,
                        "Kept: 1",
                        "Changed: 1");
            } else {
                response.setStatus(304);
                Site.send(response, "", "Cache-Control: max-age=100", "Changed: 2", "Content-Length: 1");
                response.flushBuffer();
            }
        });
        a.get(resource);
        site.advance(60);

        Reply renewed = a.get(resource, "If-None-Match: \"of the client\"");
        site.advance(99);
        Reply hit = b.get(resource);

        assertThat(conditions).containsExactly("null null", "\"v1\" " + MODIFIED);
        assertThat(renewed.cacheStatus()).isEqualTo("fwd=stale; fwd-status=304; ttl=100");
        assertThat(List.of(renewed, hit)).allSatisfy(reply -> {
            assertThat(reply.status()).isEqualTo(200);
            assertThat(reply.body()).isEqualTo("first");
            assertThat(reply.header("Kept") + reply.header("Changed")).isEqualTo("12");
            assertThat(reply.header("Request-Number")).isNotNull();
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"Set-Cookie: id=1", "Cache-Control: private, max-age=60", "ETag: \"other\""})
    void a304ThatCannotBeSharedEndsTheStoredResponse(String header) {
        Resource resource = site.resource((request, response, call) -> {
            if (request.getHeader("If-None-Match") == null) {
                Site.send(response, "call " + call, FRESH, "ETag: \"v1\"");
            } else {
                response.setStatus(304);
                Site.send(response, "", header);
            }
        });
        a.get(resource);
        site.advance(60);

        Reply validated = a.get(resource);
        Reply next = b.get(resource);

        assertThat(validated.body()).isEqualTo("call 1");
        assertThat(validated.header("Set-Cookie")).isEqualTo(header.startsWith("Set-Cookie") ? "id=1" : null);
        assertThat(next.body()).isEqualTo("call 3");
        assertThat(next.header("Set-Cookie")).isNull();
    }

    @Test
    void noCacheValidatesEveryTime() {
        Resource resource = site.resource((request, response, call) -> {
            response.setStatus(request.getHeader("If-None-Match") == null ? 200 : 304);
            Site.send(response, "call " + call, FRESH + ", no-cache", "ETag: \"v1\"");
        });

        assertThat(Stream.of(a, b, a).map(node -> node.get(resource).body())).containsOnly("call 1");
        assertThat(resource.calls()).isEqualTo(3);
    }

    @Test
    void aReloadReplacesTheResponseOnEveryInstance() {
        Resource resource = site.resource(FRESH);
        assertThat(isReused(resource)).isTrue();

        assertThat(a.get(resource, "Cache-Control: no-cache").cacheStatus()).isEqualTo("fwd=request; stored");

        assertThat(a.get(resource).body()).isEqualTo("call 2");
        Site.until(() -> b.get(resource).body().equals("call 2"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            stale-if-error=30                  | other             | 89 | status    | true
            stale-if-error=30                  | other             | 89 | sendError | true
            stale-if-error=30                  | other             | 89 | throw     | true
            stale-if-error=30                  | other             | 90 | status    | false
            other                              | stale-if-error=30 | 89 | throw     | true
            other                              | other             | 61 | throw     | false
            stale-if-error=30                  | no-cache          | 61 | status    | false
            stale-if-error=30, must-revalidate | other             | 61 | sendError | false
            """)
    void aStaleResponseStandsInForAnError(String directive, String asked, int age, String failure, boolean stale) {
        Resource resource = site.resource((request, response, call) -> {
            if (call == 1) {
                Site.send(response, "good", FRESH + ", " + directive);
                return;
            }
            Site.send(response, "bad", "Of-Failure: 1");
            switch (failure) {
                case "status" -> response.setStatus(500);
                case "sendError" -> response.sendError(500);
                default -> throw new IllegalStateException("as the test wants");
            }
        });
        a.get(resource);
        site.advance(age);

        for (Site.Node node : List.of(a, b)) {
            Reply reply = node.get(resource, "Cache-Control: " + asked);
            assertThat(reply.status()).isEqualTo(stale ? 200 : 500);
            if (stale) {
                assertThat(reply.body()).isEqualTo("good");
                assertThat(reply.header("Of-Failure")).isNull();
                assertThat(reply.cacheStatus()).contains("fwd=stale", "detail=stale-if-error");
            }
        }
    }

    @Test
    void aResourceThatIsGoneNoLongerStandsIn() {
        Resource resource = site.resource((request, response, call) -> {
            response.setStatus(call == 1 ? 200 : call == 2 ? 404 : 500);
            Site.send(response, "", call == 1 ? FRESH + ", stale-if-error=600" : "X: 1");
        });
        a.get(resource);
        site.advance(60);

        assertThat(a.get(resource).status()).isEqualTo(404);
        assertThat(a.get(resource).status()).isEqualTo(500);
    }

    @Test
    void staleWhileRevalidateAnswersAtOnceAndRefreshesOnce() {
        CountDownLatch proceed = new CountDownLatch(1);
        Resource resource = site.resource((request, response, call) -> {
            if (call == 2) {
                Site.waitFor(proceed);
            }
            response.setHeader("Cache-Control", "max-age=60, stale-while-revalidate=30");
            response.setContentType("text/plain; charset=UTF-8");
            response.getWriter().print("café " + call);
        });
        a.get(resource);
        site.advance(70);

        assertThat(Stream.of(a, b, a, b).map(node -> node.begin(resource).reply()))
                .allSatisfy(reply -> {
                    assertThat(reply.body()).isEqualTo("café 1");
                    assertThat(reply.cacheStatus()).isEqualTo("hit; ttl=-10");
                });
        proceed.countDown();
        site.awaitInFlight(0);

        Site.until(() -> b.get(resource).body().equals("café 2"));
        assertThat(a.get(resource).header("Content-Type")).isEqualTo("text/plain;charset=UTF-8");
        assertThat(resource.calls()).isEqualTo(2);
        site.advance(90);
        assertThat(a.get(resource).body()).isEqualTo("café 3");
    }

    @Test
    void aFailedBackgroundRefreshIsTriedAgain() {
        Resource resource = site.resource((request, response, call) -> {
            if (call == 2) {
                throw new IllegalStateException("as the test wants");
            }
            Site.send(response, "call " + call, FRESH + ", stale-while-revalidate=30");
        });
        a.get(resource);
        site.advance(70);

        assertThat(Stream.of(a, a, a).map(node -> node.get(resource).body()))
                .containsExactly("call 1", "call 1", "call 3");
    }

    @ParameterizedTest
    @CsvSource({
        "POST,200,true",
        "PUT,204,true",
        "DELETE,302,true",
        "PATCH,200,true",
        "UNKNOWN,200,true",
        "POST,400,false",
        "POST,500,false",
        "OPTIONS,200,false"
    })
    void anUnsafeRequestThatSucceedsInvalidatesEveryVariant(String method, int status, boolean invalidates) {
        Resource resource = site.resource((request, response, call) -> {
            response.setStatus(request.getMethod().equals("GET") ? 200 : status);
            Site.send(response, "", FRESH, "Vary: Tenant");
        });
        assertThat(isReused(resource, "Tenant: 1")).isTrue();
        assertThat(isReused(resource, "Tenant: 2")).isTrue();

        assertThat(a.call(method, resource.path, "Authorization: Basic eDp5", "Cookie: id=1")
                        .cacheStatus())
                .isEqualTo("fwd=method");

        assertThat(a.get(resource, "Tenant: 1").isHit()).isEqualTo(!invalidates);
        Site.until(() ->
                b.get(resource, "Tenant: 2", "Cache-Control: only-if-cached").isHit() != invalidates);
    }

    @ParameterizedTest
    @CsvSource({
        "Location: %s,true",
        "Location: ..%s#part,true",
        "Content-Location: HTTP://Shop.Test:80%s,true",
        "Location: //shop.test%s,true",
        "Location: http://other.test%s,false",
        "Location: https://shop.test%s,false",
        "Location: %s?query,false",
        "Location: no url %s,false"
    })
    void anUnsafeRequestInvalidatesTheLocationsOfItsOwnOrigin(String header, boolean invalidates) {
        Resource target = site.resource(FRESH);
        Resource form = site.resource(header.replace("%s", target.path));
        a.get(target);

        assertThat(a.call("POST", form.path + "/new").status()).isEqualTo(200);

        assertThat(a.get(target).isHit()).isEqualTo(!invalidates);
    }

    @Test
    void aRedirectAfterAPostInvalidatesItsTarget() {
        Resource target = site.resource(FRESH);
        Resource form = site.resource((request, response, call) -> response.sendRedirect(target.path));
        a.get(target);

        assertThat(a.call("POST", form.path).header("Location")).endsWith(target.path);

        assertThat(a.get(target).isHit()).isFalse();
    }

    @Test
    void invalidatesBeforeTheClientHearsAndAgainAtTheEnd() {
        CountDownLatch proceed = new CountDownLatch(1);
        Resource resource = site.resource((request, response, call) -> {
            Site.send(response, "call " + call, FRESH, "Content-Length: 6");
            if (request.getMethod().equals("PUT")) {
                response.flushBuffer();
                Site.waitFor(proceed);
            }
        });
        a.get(resource);

        a.begin("PUT", resource.path).reply();
        assertThat(a.get(resource).body()).isEqualTo("call 3");
        proceed.countDown();
        site.awaitInFlight(0);

        assertThat(a.get(resource).body()).isEqualTo("call 4");
    }
}
