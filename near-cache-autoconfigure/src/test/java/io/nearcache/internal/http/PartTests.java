package io.nearcache.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.http.StorageMode;
import io.nearcache.internal.http.Site.Resource;
import io.nearcache.internal.http.storage.DividedBodies;
import io.nearcache.internal.http.storage.EntryFormat;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The divided mode never gives a mixed or silently short body, and leaves no parts behind. */
class PartTests {

    private static final int PARTS = 100;
    private static final String BODY = Site.text(PARTS * Site.PART);
    private static Site site;

    @BeforeAll
    static void openSite() {
        site = new Site(Site.defaults(StorageMode.DIVIDED));
    }

    @AfterAll
    static void closeSite() {
        site.close();
    }

    @BeforeEach
    void emptyTheParts() {
        site.map(HttpCaches.PARTS).clear();
    }

    private static Resource download(String... headerLines) {
        return site.resource((request, response, call) -> {
            response.setHeader("Cache-Control", "max-age=60");
            Site.send(response, BODY, headerLines);
        });
    }

    private static UUID versionOf(Resource resource) {
        Object entry = site.a
                .cache(HttpCaches.RESPONSES)
                .get("http://shop.test:80" + resource.path)
                .get();
        return EntryFormat.decode(entry).parts().get(0).version();
    }

    private static void awaitParts(int count) {
        Site.until(() -> site.map(HttpCaches.PARTS).size() == count);
    }

    @Test
    void aRangeFetchesOnlyItsParts() {
        Resource resource = download();
        site.a.get(resource);
        var statistics = site.b.cache(HttpCaches.PARTS).getStatistics();
        long before = statistics.remoteHits();

        assertThat(site.b.get(resource, "Range: bytes=5000-6023").body()).isEqualTo(BODY.substring(5000, 6024));
        site.b.call("HEAD", resource.path);

        assertThat(statistics.remoteHits() - before).isEqualTo(2);
    }

    @Test
    void partsAreStoredAsTheyComeAndTheHeaderLast() {
        CountDownLatch proceed = new CountDownLatch(1);
        Resource resource = site.resource((request, response, call) -> {
            Site.send(response, BODY.substring(0, 30 * Site.PART), InBothModes.FRESH);
            Site.waitFor(proceed);
            Site.send(response, BODY.substring(30 * Site.PART));
        });

        Call call = site.a.begin(resource);
        awaitParts(30);
        assertThat(site.b.get(resource, "Cache-Control: only-if-cached").status())
                .isEqualTo(504);
        proceed.countDown();

        assertThat(call.reply().body()).isEqualTo(BODY);
        assertThat(site.b.get(resource).isHit()).isTrue();
        site.awaitInFlight(0);
    }

    @ParameterizedTest
    @CsvSource({"0,missing", "3,missing", "0,short", "0,of another place", "0,of another body"})
    void aFlawBeforeTheResponseHasBegunRunsTheApplication(int index, String flaw) {
        Resource resource = download("Inner: 1");
        site.a.get(resource);
        UUID version = versionOf(resource);
        NearCache parts = site.b.cache(HttpCaches.PARTS);
        String key = DividedBodies.key(version, index);
        byte[] zeros = new byte[Site.PART];
        switch (flaw) {
            case "missing" -> parts.evict(key);
            case "short" -> parts.put(key, DividedBodies.encode(version, index, zeros, Site.PART - 1));
            case "of another place" -> parts.put(key, DividedBodies.encode(version, index + 1, zeros, Site.PART));
            default -> parts.put(key, DividedBodies.encode(UUID.randomUUID(), index, zeros, Site.PART));
        }

        Reply reply = site.b.get(resource);

        assertThat(reply.body()).isEqualTo(BODY);
        assertThat(reply.cacheStatus()).isEqualTo("fwd=uri-miss; stored");
        assertThat(reply.header("Inner")).isEqualTo("1");
        assertThat(reply.header("Request-Number")).isNotNull();
        awaitParts(PARTS);
        assertThat(site.b.get(resource).isHit()).isTrue();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aGapAfterTheResponseHasBegunAbortsTheConnection(boolean chunked) {
        // The last part is shorter than the error page, which would fill the gap if it were sent.
        Resource resource = site.resource((request, response, call) -> {
            if (chunked) {
                response.setTrailerFields(() -> Map.of("checksum", "1"));
            }
            Site.send(response, BODY + "end", InBothModes.FRESH);
        });
        site.a.get(resource);
        site.b.cache(HttpCaches.PARTS).evict(DividedBodies.key(versionOf(resource), PARTS));

        Reply reply = site.b.get(resource);

        assertThat(reply.complete()).isFalse();
        assertThat(reply.body()).isEqualTo(BODY);
        awaitParts(0);
        assertThat(site.b.get(resource).body()).isEqualTo(BODY + "end");
    }

    @Test
    void aBodyThatGoesDuringItsValidationIsFetchedAgain() {
        Resource resource = site.resource((request, response, call) -> {
            if (request.getHeader("If-None-Match") == null) {
                Site.send(response, "call " + call, InBothModes.FRESH, "ETag: \"v1\"");
            } else {
                site.a.cache(HttpCaches.PARTS).clear();
                response.setStatus(304);
            }
        });
        site.a.get(resource);
        site.advance(60);

        Reply reply = site.a.get(resource);

        assertThat(reply.status()).isEqualTo(200);
        assertThat(reply.body()).isEqualTo("call 3");
    }

    @Test
    void replacedAndInvalidatedPartsAreRemoved() {
        Resource resource = download();
        site.a.get(resource);
        UUID first = versionOf(resource);

        site.a.get(resource, "Cache-Control: no-cache");
        assertThat(versionOf(resource)).isNotEqualTo(first);
        awaitParts(PARTS);

        site.b.call("DELETE", resource.path);
        awaitParts(0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"fails", "grows too large", "is invalidated"})
    void thePartsOfABodyThatIsNotStoredAreRemoved(String fate) {
        Resource resource = site.resource((request, response, call) -> {
            Site.send(response, BODY, InBothModes.FRESH);
            awaitParts(PARTS);
            switch (fate) {
                case "fails" -> throw new IOException("as the test wants");
                case "grows too large" -> Site.send(response, BODY + BODY);
                default -> site.b.cache(HttpCaches.RESPONSES).clear();
            }
        });

        assertThat(site.a.get(resource).body()).startsWith(BODY);

        awaitParts(0);
    }

    @Test
    void partsThatNobodyRemovesExpireAfterTheirHeader() {
        site.a.get(download());
        var parts = site.map(HttpCaches.PARTS);

        assertThat(parts.keySet()).hasSize(PARTS).allSatisfy(key -> assertThat(
                        Duration.ofMillis(parts.getEntryView(key).getTtl()))
                .isBetween(Duration.ofMinutes(3), Duration.ofMinutes(13)));
    }
}
