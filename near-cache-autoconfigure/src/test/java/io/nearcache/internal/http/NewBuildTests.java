package io.nearcache.internal.http;

import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.http.StorageMode;
import java.util.Iterator;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class NewBuildTests {

    @ParameterizedTest
    @EnumSource
    void eachBuildServesItsOwnResponse(StorageMode mode) {
        Iterator<String> versions = List.of("old", "new").iterator();
        try (Site site = new Site(Site.defaults(mode), sharedMember(), manager -> {
            String version = versions.next();
            manager.configureDefaults(settings -> settings.version(version));
        })) {
            Site.Resource page = site.resource(InBothModes.FRESH);
            for (int round = 0; round < 2; round++) {
                assertThat(site.a.get(page).body()).isEqualTo("call 1");
                site.awaitInFlight(0);
                assertThat(site.b.get(page).body()).isEqualTo("call 2");
                site.awaitInFlight(0);
            }
        }
    }
}
