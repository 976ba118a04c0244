package io.nearcache.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.internal.http.Site.Resource;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OptInTests extends InBothModes {

    @Override
    HttpCacheSettings settings() {
        return new HttpCacheSettings(
                mode,
                Site.PART,
                Site.paths("/*"),
                Site.MAX_BODY,
                List.of("_ga*", "theme", "JSESSIONID"),
                List.of(),
                true,
                true,
                Duration.ofSeconds(30));
    }

    @ParameterizedTest
    @CsvSource({
        "_ga_1=x; theme=dark,true",
        "theme=dark; id=1,false",
        "Theme=dark,false",
        "theme=dark & Cookie: id=1,false"
    })
    void ignoresOnlyTheListedCookies(String cookies, boolean reused) {
        assertThat(isReused(site.resource(FRESH + ", public"), lines("Cookie: " + cookies)))
                .isEqualTo(reused);
    }

    @ParameterizedTest
    @CsvSource({"public,true", "s-maxage=60,true", "must-revalidate,true", "proxy-revalidate,false"})
    void sharesWithAuthorizedRequestsOnlyWhatSaysSo(String directive, boolean shared) {
        Resource storedForUser = site.resource(FRESH + ", " + directive);
        Resource storedForAnybody = site.resource(FRESH + ", " + directive);
        a.get(storedForUser, "Authorization: Bearer x");
        a.get(storedForAnybody);

        assertThat(b.get(storedForUser).isHit()).isEqualTo(shared);
        assertThat(b.get(storedForAnybody, "Authorization: Bearer x").isHit()).isEqualTo(shared);
        assertThat(b.get(storedForAnybody).body()).isEqualTo("call 1");
    }

    @ParameterizedTest
    @CsvSource({"100,10", "10000000,86400"})
    void theHeuristicIsATenthOfTheTimeSinceTheLastChangeAndAtMostADay(int unchangedFor, int lifetime) {
        Resource resource = site.resource("Last-Modified: " + site.date(-unchangedFor));
        a.get(resource);

        assertThat(b.get(resource).cacheStatus()).isEqualTo("hit; ttl=" + lifetime);
    }

    @ParameterizedTest
    @CsvSource({"404,other,true", "201,other,false", "500,other,false", "201,public,true"})
    void theHeuristicIsOnlyForSomeStatuses(int status, String directive, boolean reused) {
        Resource resource = site.resource((request, response, call) -> {
            response.setStatus(status);
            Site.send(response, "", "Last-Modified: " + site.date(-1000), "Cache-Control: " + directive);
        });

        assertThat(isReused(resource)).isEqualTo(reused);
    }

    @ParameterizedTest
    @CsvSource({"other,89,200", "other,90,503", "stale-if-error=0,61,503", "must-revalidate,61,503"})
    void staleIfErrorHasADefault(String directive, int age, int status) {
        Resource resource = site.resource((request, response, call) -> {
            response.setStatus(call == 1 ? 200 : 503);
            Site.send(response, "", FRESH + ", " + directive);
        });
        a.get(resource);
        site.advance(age);

        assertThat(b.get(resource).status()).isEqualTo(status);
    }

    @ParameterizedTest
    @CsvSource({"other,false", "public,true"})
    void aRequestWithASessionStoresOnlyWhatIsMarkedAsShared(String directive, boolean stored) {
        Resource login = site.resource((request, response, call) -> request.getSession());
        String cookie = a.get(login).header("Set-Cookie").split(";", -1)[0];
        Resource resource = site.resource(FRESH + ", " + directive);

        a.get(resource, "Cookie: " + cookie);

        assertThat(b.get(resource).isHit()).isEqualTo(stored);
    }

    @Test
    void leavesOtherPathsAlone() {
        Resource resource = site.resource(FRESH);

        assertThat(a.call("GET", resource.path + "/below").header("Cache-Status"))
                .isNull();
        assertThat(a.call("GET", resource.path + "/below").body()).isEqualTo("call 2");
    }
}
