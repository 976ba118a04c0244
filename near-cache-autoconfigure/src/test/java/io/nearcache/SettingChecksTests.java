package io.nearcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.nearcache.NearCacheSettings.EvictionPolicy;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.MaxSizePolicy;
import io.nearcache.NearCacheSettings.Mode;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.springframework.util.unit.DataSize;

class SettingChecksTests {

    private static final Duration NEGATIVE = Duration.ofMillis(-1);

    @Test
    void refusesImpossibleSettingsOfACache() {
        assertCacheRefuses("mode", cache -> cache.mode(null));
        assertCacheRefuses("time-to-live", cache -> cache.timeToLive(NEGATIVE));
        assertCacheRefuses("time-to-live", cache -> cache.timeToLive(ChronoUnit.FOREVER.getDuration()));
        assertCacheRefuses("max-idle", cache -> cache.maxIdle(null));
        assertCacheRefuses("remote.time-to-live", cache -> cache.remoteTimeToLive(NEGATIVE));
        assertCacheRefuses("preloader.store-interval", cache -> cache.preloaderStoreInterval(NEGATIVE));
        assertCacheRefuses("preloader.store-initial-delay", cache -> cache.preloaderStoreInitialDelay(NEGATIVE));
        assertCacheRefuses("eviction.size", cache -> cache.evictionSize(0));
        assertCacheRefuses(
                "eviction.max-size-policy", cache -> cache.maxSizePolicy(MaxSizePolicy.USED_NATIVE_MEMORY_SIZE));
    }

    @Test
    void boundsPercentages() {
        NearCacheSettings.Builder builder = NearCacheSettings.builder().inMemoryFormat(InMemoryFormat.NATIVE);

        builder.maxSizePolicy(MaxSizePolicy.USED_NATIVE_MEMORY_PERCENTAGE);
        assertThat(builder.evictionSize(100).build().evictionSize()).isEqualTo(100);
        assertThatIllegalArgumentException().isThrownBy(builder.evictionSize(101)::build);

        builder.maxSizePolicy(MaxSizePolicy.FREE_NATIVE_MEMORY_PERCENTAGE);
        assertThat(builder.evictionSize(99).build().evictionSize()).isEqualTo(99);
        assertThatIllegalArgumentException().isThrownBy(builder.evictionSize(100)::build);
    }

    @Test
    void acceptsASizePolicyThatHasNoEffect() {
        NearCacheSettings.Builder builder =
                NearCacheSettings.builder().maxSizePolicy(MaxSizePolicy.USED_NATIVE_MEMORY_PERCENTAGE);

        assertThat(builder.mode(Mode.REMOTE_ONLY).build().mode()).isEqualTo(Mode.REMOTE_ONLY);
        assertThat(builder.mode(Mode.LAZY)
                        .evictionPolicy(EvictionPolicy.NONE)
                        .build()
                        .evictionPolicy())
                .isEqualTo(EvictionPolicy.NONE);
    }

    @Test
    void refusesImpossibleSettingsOfTheManager() {
        assertManagerRefuses("app-prefix", manager -> manager.appPrefix(" "));
        assertManagerRefuses("max-staleness", manager -> manager.maxStaleness(Duration.ZERO));
        assertManagerRefuses("remote-timeout", manager -> manager.remoteTimeout(NEGATIVE));
        assertManagerRefuses("lease-time", manager -> manager.leaseTime(Duration.ZERO));
        assertManagerRefuses("max-load-wait", manager -> manager.maxLoadWait(null));
        assertManagerRefuses("invalidation.batch.size", manager -> manager.invalidationBatchSize(0));
        assertManagerRefuses("invalidation.batch.max-delay", manager -> manager.invalidationBatchMaxDelay(NEGATIVE));
        assertManagerRefuses("outage.serve-stale", manager -> manager.outageServeStale(NEGATIVE));
        assertManagerRefuses("outage.max-pending-writes", manager -> manager.outageMaxPendingWrites(0));
        assertManagerRefuses("serialization.allowed-packages", manager -> manager.allowedPackages(List.of("a.*")));
        assertManagerRefuses("serialization.max-value-size", manager -> manager.maxValueSize(DataSize.ofBytes(0)));
        assertManagerRefuses("serialization.max-value-size", manager -> manager.maxValueSize(DataSize.ofGigabytes(2)));
        assertManagerRefuses("native-memory.size", manager -> manager.nativeMemorySize(DataSize.ofBytes(-1)));
        assertManagerRefuses("audit.samples-per-minute", manager -> manager.auditSamplesPerMinute(0));
    }

    private static void assertCacheRefuses(String key, Consumer<NearCacheSettings.Builder> changes) {
        NearCacheSettings.Builder builder = NearCacheSettings.builder();
        changes.accept(builder);
        assertThatIllegalArgumentException().isThrownBy(builder::build).withMessageStartingWith(key + " must ");
    }

    private static void assertManagerRefuses(String key, Consumer<NearCacheManagerSettings.Builder> changes) {
        NearCacheManagerSettings.Builder builder = NearCacheManagerSettings.builder();
        changes.accept(builder);
        assertThatIllegalArgumentException().isThrownBy(builder::build).withMessageStartingWith(key + " must ");
    }
}
