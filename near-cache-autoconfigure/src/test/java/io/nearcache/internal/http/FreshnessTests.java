package io.nearcache.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.internal.http.Site.Resource;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** RFC 9111, sections 3, 4.2 and 5, and RFC 9213. */
class FreshnessTests extends InBothModes {

    @Test
    void aResponseOfOneInstanceIsAHitOnBoth() {
        Resource resource = site.resource(FRESH, "Content-Type: text/plain;charset=UTF-8", "Link: <a>", "Link: <b>");
        Reply first = a.get(resource);
        site.advance(7);

        assertThat(first.header("Cache-Status")).isEqualTo("NearCache; fwd=uri-miss; stored");
        for (Reply hit : List.of(b.get(resource), a.get(resource))) {
            assertThat(hit.header("Cache-Status")).isEqualTo("NearCache; hit; ttl=53");
            assertThat(hit.body()).isEqualTo("call 1");
            assertThat(hit.header("Age")).isEqualTo("7");
            assertThat(hit.header("Date")).isEqualTo(first.header("Date"));
            assertThat(hit.header("Content-Type")).isEqualTo("text/plain;charset=UTF-8");
            assertThat(hit.headers().get("Link")).containsExactly("<a>", "<b>");
        }
    }

    @Test
    void hitsAreCountedAsThoseOfAnyCache() {
        Resource resource = site.resource(FRESH);
        a.get(resource);
        var statistics = b.cache(HttpCaches.RESPONSES).getStatistics();
        long near = statistics.nearHits();
        long remote = statistics.remoteHits();

        b.get(resource);
        b.get(resource);
        b.get(resource);

        assertThat(statistics.remoteHits() - remote).isEqualTo(1);
        assertThat(statistics.nearHits() - near).isEqualTo(2);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Cache-Control: max-age=10",
                "Cache-Control: MAX-AGE=\"0010\", other",
                "Cache-Control: max-age=10, max-age=99",
                "Cache-Control: other=\"x, max-age=99\", max-age=10",
                "Cache-Control: max-age=99 & Cache-Control: s-maxage=10",
                "Cache-Control: max-age=1, s-maxage=10",
                "Cache-Control: max-age=10 & Expires: 0",
                "Cache-Control: max-age=30 & Age: 20, 0",
                "Cache-Control: max-age=10 & Age: -5",
                "Cache-Control: max-age=30 & Date: -20",
                "Cache-Control: max-age=10, must-understand, no-transform",
                "Expires: +10",
                "Expires: +110 & Date: +100",
                "Expires: +10 & Date: never",
                "CDN-Cache-Control: max-age=10 & Cache-Control: no-cache",
                "CDN-Cache-Control: max-age=10;x=1, other=(a b) & Cache-Control: max-age=99",
                "CDN-Cache-Control: max-age=99, ??? & Cache-Control: max-age=10"
            })
    void isFreshForTenSeconds(String headers) {
        Resource resource = site.resource(Pattern.compile("(?<=Expires: |Date: )[+-]\\d+")
                .matcher(headers)
                .replaceAll(offset -> site.date(Integer.parseInt(offset.group())))
                .split(" & ", -1));
        a.get(resource);

        site.advance(9);
        assertThat(b.get(resource).body()).isEqualTo("call 1");
        site.advance(1);
        assertThat(b.get(resource).body()).isEqualTo("call 2");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "X: nothing about freshness",
                "Last-Modified: Mon, 01 Jan 2001 00:00:00 GMT",
                "Cache-Control: public & ETag: \"x\"",
                "Cache-Control: no-cache & ETag: \"x\"",
                "Cache-Control: max-age=0",
                "Cache-Control: max-age=-1",
                "Cache-Control: max-age='60'",
                "Cache-Control: max-age=60, No-Cache",
                "Cache-Control: max-age=60 & Age: 99999999999999999999",
                "Expires: 0",
                "Expires: Fri, 01 Jan 2100 00:00:00 UTC",
                "CDN-Cache-Control: max-age=\"60\" & Expires: Fri, 01 Jan 2100 00:00:00 GMT",
                "CDN-Cache-Control: no-cache & Cache-Control: max-age=60"
            })
    void isNotStored(String headers) {
        Resource resource = site.resource(lines(headers));

        assertThat(a.get(resource).cacheStatus()).isEqualTo("fwd=uri-miss");
        assertThat(b.get(resource).body()).isEqualTo("call 2");
    }

    @ParameterizedTest
    @CsvSource({
        "204,,true",
        "301,,true",
        "404,,true",
        "500,,true",
        "599,,true",
        "599,must-understand,false",
        "206,,false",
        "412,,false"
    })
    void storesAnyFinalStatusThatDescribesTheResource(int status, String directive, boolean reused) {
        Resource resource = site.resource((request, response, call) -> {
            response.setStatus(status);
            Site.send(response, "", FRESH + ", " + directive);
        });

        assertThat(isReused(resource)).isEqualTo(reused);
        assertThat(b.get(resource).status()).isEqualTo(status);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            20 | Cache-Control: max-age=21                  | max-age=60                  | true
            20 | Cache-Control: max-age=19                  | max-age=60                  | false
             0 | Cache-Control: max-age=0                   | max-age=60                  | false
            20 | Cache-Control: max-age=0                   | max-age=60, immutable       | true
            20 | Cache-Control: no-cache                    | max-age=60, immutable       | false
            20 | Cache-Control: no-store                    | max-age=60                  | false
            20 | Pragma: no-cache                           | max-age=60                  | false
            20 | Pragma: no-cache & Cache-Control: other    | max-age=60                  | true
            20 | Cache-Control: min-fresh=40                | max-age=60                  | true
            20 | Cache-Control: min-fresh=41                | max-age=60                  | false
            70 | Cache-Control: max-stale                   | max-age=60                  | true
            70 | Cache-Control: max-stale=11                | max-age=60                  | true
            70 | Cache-Control: max-stale=9                 | max-age=60                  | false
            70 | Cache-Control: max-stale                   | max-age=60, must-revalidate | false
            70 | Cache-Control: max-stale                   | max-age=60, proxy-revalidate | false
            70 | Cache-Control: max-stale                   | s-maxage=60                 | false
            """)
    void obeysTheDirectivesOfARequest(int age, String request, String response, boolean hit) {
        Resource resource = site.resource("Cache-Control: " + response);
        a.get(resource);
        site.advance(age);

        assertThat(b.get(resource, lines(request)).body()).isEqualTo(hit ? "call 1" : "call 2");
    }

    @Test
    void storesNothingForARequestWithNoStore() {
        Resource resource = site.resource(FRESH);
        a.get(resource, "Cache-Control: no-store");

        assertThat(a.get(resource).body()).isEqualTo("call 2");
    }

    @Test
    void onlyIfCachedNeverRunsTheApplication() {
        Resource resource = site.resource(FRESH);

        assertThat(a.get(resource, "Cache-Control: only-if-cached").status()).isEqualTo(504);
        a.get(resource);
        assertThat(b.get(resource, "Cache-Control: only-if-cached").body()).isEqualTo("call 1");
        site.advance(60);
        assertThat(b.get(resource, "Cache-Control: only-if-cached").status()).isEqualTo(504);
        assertThat(resource.calls()).isEqualTo(1);
    }

    @Test
    void leavesOutTheFieldsThatAreNotForStorage() {
        Resource resource = site.resource(
                FRESH + ", no-cache=\"Once, Twice\"",
                "Once: 1",
                "Connection: Hop",
                "Hop: 1",
                "Proxy-Authenticate: x",
                "Kept: 1");

        assertThat(a.get(resource).header("Once")).isEqualTo("1");
        Reply hit = b.get(resource);
        assertThat(hit.isHit()).isTrue();
        assertThat(hit.headers().headerNames()).contains("Kept").doesNotContain("Once", "Hop", "Proxy-Authenticate");
    }

    @Test
    void headIsAnsweredFromAGetButStoresNothing() {
        Resource resource = site.resource(FRESH);

        a.call("HEAD", resource.path);
        assertThat(a.get(resource).body()).isEqualTo("call 2");
        Reply head = b.call("HEAD", resource.path);
        assertThat(head.isHit()).isTrue();
        assertThat(head.header("Content-Length")).isEqualTo("6");
        assertThat(head.body()).isEmpty();
    }

    @Test
    void keepsAVariantForEachValueOfTheVaryingFields() {
        Resource resource = site.resource(FRESH, "Vary: Tenant", "Vary: ACCEPT-LANGUAGE");
        a.get(resource, "Tenant: x", "Accept-Language: en, de");

        assertThat(a.get(resource, "Tenant: X", "Accept-Language: en, de").cacheStatus())
                .isEqualTo("fwd=vary-miss; stored");
        assertThat(a.get(resource).body()).isEqualTo("call 3");
        assertThat(a.get(resource, "Tenant: ").body()).isEqualTo("call 4");
        assertThat(b.get(resource, "Tenant: x", "Accept-Language: EN", "Accept-Language: de", "Other: 1")
                        .body())
                .isEqualTo("call 1");
        assertThat(b.get(resource, "Tenant: X", "Accept-Language: en,de").body())
                .isEqualTo("call 2");
        assertThat(b.get(resource).body()).isEqualTo("call 3");
    }

    @Test
    void dropsTheOldestOfTooManyVariants() {
        Resource resource = site.resource(FRESH, "Vary: Tenant");
        IntStream.rangeClosed(1, 17).forEach(tenant -> a.get(resource, "Tenant: " + tenant));

        assertThat(b.get(resource, "Tenant: 2").isHit()).isTrue();
        assertThat(b.get(resource, "Tenant: 1").isHit()).isFalse();
    }
}
