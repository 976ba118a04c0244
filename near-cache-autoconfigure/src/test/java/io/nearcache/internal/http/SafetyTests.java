package io.nearcache.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.internal.http.Site.Resource;
import jakarta.servlet.http.Cookie;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** One user must never get another's response. */
class SafetyTests extends InBothModes {

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Cache-Control: max-age=60, PRIVATE",
                "Cache-Control: private=\"X\", public, max-age=60",
                "Cache-Control: max-age=60 & cache-control: No-Store",
                "Cache-Control: max-age=60, no-store, must-understand",
                "Cache-Control: max-age=60, x=\"unclosed, private",
                "Cache-Control: max-age=60, public; private",
                "Cache-Control: no-store & CDN-Cache-Control: max-age=60",
                "Cache-Control: max-age=60 & CDN-Cache-Control: Private",
                "Cache-Control: max-age=60 & SET-COOKIE: id=1",
                "Cache-Control: max-age=60, no-cache=\"Set-Cookie\" & Set-Cookie: id=1",
                "Cache-Control: max-age=60 & Vary: Accept, *",
                "Cache-Control: max-age=60 & Vary: Accept & vary: *"
            })
    void neverStoresAPersonalResponse(String headers) {
        assertThat(isReused(site.resource(lines(headers)))).isFalse();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "session",
                "cookie",
                "late cookie",
                "late private",
                "late status",
                "short body",
                "exception",
                "sendError"
            })
    void neverStoresAResponseWith(String flaw) {
        Resource resource = site.resource((request, response, call) -> {
            if (flaw.equals("short body")) {
                response.setContentLength(5);
                response.setHeader("Connection", "close");
            }
            Site.send(response, "body", FRESH);
            switch (flaw) {
                case "session" -> request.getSession();
                case "cookie" -> response.addCookie(new Cookie("id", "1"));
                case "sendError" -> response.sendError(404);
                default -> response.flushBuffer();
            }
            switch (flaw) {
                case "late cookie" -> response.addHeader("Set-Cookie", "id=1");
                case "late private" -> response.setHeader("Cache-Control", "private");
                case "late status" -> response.setStatus(500);
                case "exception" -> throw new IOException("as the test wants");
                default -> {}
            }
        });

        assertThat(isReused(resource)).isFalse();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Authorization: Bearer x",
                "Cookie: id=1",
                "Cookie: \"malformed",
                "Accept: text/event-stream",
                "Upgrade: websocket"
            })
    void aRequestThatBypassesNeitherStoresNorReads(String header) {
        Resource resource = site.resource(FRESH + ", public");

        assertThat(a.get(resource, header).cacheStatus()).isEqualTo("fwd=bypass");
        assertThat(a.get(resource).body()).isEqualTo("call 2");
        assertThat(a.get(resource, header).body()).isEqualTo("call 3");
        assertThat(a.get(resource).body()).isEqualTo("call 2");
    }

    @Test
    void everyPartOfTheRawUrlIsInTheKey() {
        Resource resource = site.resource(FRESH);
        String longQuery = "?" + Site.text(2000);
        List<String> targets = List.of(
                "",
                "/",
                "/a",
                "/A",
                "/%61",
                "/a;x",
                "/b/../a",
                "?",
                "?a=1&b=2",
                "?b=2&a=1",
                longQuery + "1",
                longQuery + "2");
        List<String> hosts = List.of("Host: other.test", "Host: shop.test:81");

        targets.forEach(target -> a.call("GET", resource.path + target));
        hosts.forEach(host -> a.get(resource, host));

        assertThat(resource.calls()).isEqualTo(targets.size() + hosts.size());
        assertThat(targets)
                .allMatch(target -> b.call("GET", resource.path + target).isHit());
        assertThat(b.get(resource, "Host: SHOP.test:80", "X-Forwarded-Host: other.test")
                        .body())
                .isEqualTo("call 1");
    }

    @Test
    void replaysOnlyTheHeadersThatWereSetInsideTheFilter() {
        Resource resource = site.resource(FRESH, "Link: <inner>");
        Reply first = a.get(resource, "Outer: Link: <of the first user>");

        Reply hit = b.get(resource, "Outer: Link: <of the second user>");

        assertThat(hit.isHit()).isTrue();
        assertThat(hit.headers().get("Link")).containsExactly("<of the second user>", "<inner>");
        assertThat(hit.headers().get("Request-Number")).hasSize(1).doesNotContain(first.header("Request-Number"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"Set-Cookie: id=1", "Cache-Control: private", "Vary: *"})
    void aHeaderOfAnEarlierFilterCanForbidStoring(String header) {
        assertThat(isReused(site.resource(FRESH), "Outer: " + header)).isFalse();
    }

    @Test
    void obeysTheVaryOfAnEarlierFilter() {
        Resource resource = site.resource(FRESH);
        a.get(resource, "Outer: Vary: Tenant", "Tenant: 1");

        assertThat(b.get(resource, "Outer: Vary: Tenant", "Tenant: 2").body()).isEqualTo("call 2");
    }

    @Test
    void takesOverAnEntryThatItCannotRead() {
        Resource resource = site.resource(FRESH);
        a.cache(HttpCaches.RESPONSES).put("http://shop.test:80" + resource.path, new byte[] {99, 1, 2});

        assertThat(a.get(resource).body()).isEqualTo("call 1");
        assertThat(b.get(resource).body()).isEqualTo("call 1");
    }
}
