package io.nearcache.internal.upkeep;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.testing.AppVersion;
import io.nearcache.testing.Managers;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class RollingDeployTests {

    private static final String OLD =
            "enum Size { S, M } int price = 1; Size size = Size.M; Object tag = new Tag(); static class Tag {}";

    @RegisterExtension
    final Managers managers = new Managers();

    @TempDir
    Path directory;

    static List<Named<String>> newVersions() {
        return List.of(
                Named.of("a field added", OLD + " String name = \"name\";"),
                Named.of("a field removed", OLD.replace("int price = 1;", "")),
                Named.of("a field retyped", OLD.replace("int price", "long price")),
                Named.of("an enum constant gone", OLD.replace("S, M", "S").replace("Size.M", "Size.S")),
                Named.of("a class renamed", OLD.replace("Tag", "Label")));
    }

    @ParameterizedTest
    @MethodSource("newVersions")
    void twoVersionsEachLoadAHotKeyOnceAndBothSeeEvictions(String changed) throws Exception {
        managers.configure(settings -> settings.allowedPackages(List.of("shop")));
        try (AppVersion older = new AppVersion(directory, OLD);
                AppVersion newer = new AppVersion(directory, changed)) {
            Map<AppVersion, NearCache> caches = new LinkedHashMap<>();
            for (AppVersion version : List.of(older, newer)) {
                caches.put(
                        version,
                        managers.manager(sharedMember(), version.loader(), null).getCache("items"));
            }

            for (int round = 0; round < 50; round++) {
                for (AppVersion version : caches.keySet()) {
                    assertThat(caches.get(version).<Object>get("key", version::newItem))
                            .hasSameClassAs(version.newItem())
                            .usingRecursiveComparison()
                            .isEqualTo(version.newItem());
                }
            }

            assertThat(caches.values()).allMatch(cache -> cache.getStatistics().loads() == 1);
            assertThat(caches.get(newer).getStatistics().unreadableEntries()).isOne();
            caches.get(older).evict("key");
            eventually(() -> assertThat(caches.values()).noneMatch(cache -> cache.hasNearCopy("key")));
        }
    }
}
