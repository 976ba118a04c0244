package io.nearcache.jcache;

import static io.nearcache.jcache.Instances.awaitNearHit;
import static io.nearcache.jcache.Instances.near;
import static io.nearcache.testing.Background.eventually;
import static java.time.Duration.ofDays;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.EntryView;
import io.nearcache.testing.SteppedClock;
import io.nearcache.testing.TestHazelcast;
import java.util.List;
import java.util.concurrent.TimeUnit;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.AccessedExpiryPolicy;
import javax.cache.expiry.CreatedExpiryPolicy;
import javax.cache.expiry.Duration;
import javax.cache.expiry.ExpiryPolicy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ExpiryTests {

    @RegisterExtension
    final Instances instances = new Instances();

    @Test
    void anEternalEntryIsNotCutToAnHour() {
        SteppedClock clock = instances.stopTime();
        Cache<String, String> cache = instances.cache();
        cache.put("k", "v");

        clock.advance(ofDays(4000));

        assertThat(cache.get("k")).isEqualTo("v");
        assertThat(serverLifeMillis(cache)).isEqualTo(Long.MAX_VALUE);
    }

    @Test
    void aLifetimeThatIsSetForTheCacheLimitsThePolicy() {
        SteppedClock clock = instances.stopTime();
        Cache<String, String> cache =
                instances.cache(new MutableConfiguration<>(), settings -> settings.remoteTimeToLive(ofMinutes(5)));
        cache.put("k", "v");
        awaitNearHit(cache, "k");

        clock.advance(ofMinutes(5));

        assertThat(cache.get("k")).isNull();
    }

    @Test
    void copiesEndWithTheirEntryAndAnUpdateKeepsItsExpiry() {
        SteppedClock clock = instances.stopTime();
        var configuration = with(new CreatedExpiryPolicy(Duration.ONE_DAY));
        List<Cache<String, String>> caches = List.of(instances.cache(configuration), instances.cache(configuration));
        caches.get(0).put("k", "first");
        eventually(() -> assertThat(serverLifeMillis(caches.get(0))).isBetween(86_400_000L, 86_500_000L));
        clock.advance(ofDays(1).minusSeconds(1));
        caches.get(1).put("k", "second");
        caches.forEach(cache -> awaitNearHit(cache, "k"));

        clock.advance(ofSeconds(1));

        assertThat(caches).allSatisfy(cache -> assertThat(cache.get("k")).isNull());
    }

    @Test
    void nearHitsKeepAnEntryAliveForAllInstancesWithFewCalls() {
        SteppedClock clock = instances.stopTime();
        var configuration = with(new AccessedExpiryPolicy(Duration.TEN_MINUTES));
        Cache<String, String> here = instances.cache(configuration);
        Cache<String, String> there = instances.cache(configuration);
        here.put("k", "v");

        for (int second = 0; second < 1800; second++) {
            clock.advance(ofSeconds(1));
            assertThat(here.get("k")).isEqualTo("v");
        }

        assertThat(near(here).getStatistics().remoteHits()).isLessThan(10);
        assertThat(entry(here).getVersion()).as("writes").isLessThan(120);
        clock.advance(ofMinutes(9));
        assertThat(there.containsKey("k")).isTrue();
        clock.advance(ofMinutes(1));
        assertThat(there.containsKey("k")).isFalse();
        assertThat(here.get("k")).isNull();
    }

    @Test
    void anAccessThatEndsAnEntryDropsAllCopies() {
        Cache<String, String> plain = instances.cache();
        Cache<String, String> ending = instances.cache(with(new AccessedExpiryPolicy(Duration.ZERO)));
        plain.put("k", "v");
        awaitNearHit(plain, "k");

        assertThat(ending.get("k")).isEqualTo("v");

        assertThat(ending.get("k")).isNull();
        eventually(() -> assertThat(plain.get("k")).isNull());
    }

    @Test
    void anUpdateToEternalOutlastsTheServersLifetimeOfTheValueBefore() {
        Cache<String, String> cache = instances.cache(with(new ExpiryPolicy() {
            @Override
            public Duration getExpiryForCreation() {
                return Duration.ONE_MINUTE;
            }

            @Override
            public Duration getExpiryForAccess() {
                throw new IllegalStateException("a policy's failure is no caller's");
            }

            @Override
            public Duration getExpiryForUpdate() {
                return new Duration(TimeUnit.DAYS, Long.MAX_VALUE);
            }
        }));

        cache.put("k", "first");
        cache.put("k", "second");

        eventually(
                () -> assertThat(serverLifeMillis(cache)).isBetween(ofDays(3650).toMillis(), Long.MAX_VALUE - 1));
        assertThat(cache.get("k")).isEqualTo("second");
    }

    @Test
    void anExpiryIsReportedUnaskedByTheInstanceThatWrote() {
        Cache<String, String> cache =
                instances.cache(with(new CreatedExpiryPolicy(new Duration(TimeUnit.MILLISECONDS, 50))));
        Events<String, String> events = Events.of(cache);

        cache.put("k", "v");

        eventually(() -> assertThat(events.heard).containsExactly("CREATED k=v", "EXPIRED k=v"));
    }

    @Test
    void anExpiryIsReportedOnceByTheInstanceThatMeetsIt() {
        SteppedClock clock = instances.stopTime();
        var configuration = with(new CreatedExpiryPolicy(Duration.ONE_HOUR));
        Cache<String, String> here = instances.cache(configuration);
        Cache<String, String> there = instances.cache(configuration);
        here.put("k", "old");
        Events<String, String> heardHere = Events.of(here);
        Events<String, String> heardThere = Events.of(there);
        clock.advance(ofMinutes(60));

        assertThat(there.putIfAbsent("k", "new")).isTrue();

        assertThat(here.get("k")).isEqualTo("new");
        assertThat(heardThere.heard).containsExactly("EXPIRED k=old", "CREATED k=new");
        assertThat(heardHere.heard).isEmpty();
    }

    private static MutableConfiguration<String, String> with(ExpiryPolicy policy) {
        return new MutableConfiguration<String, String>().setExpiryPolicyFactory(() -> policy);
    }

    private static long serverLifeMillis(Cache<?, ?> cache) {
        return entry(cache).getTtl();
    }

    private static EntryView<?, ?> entry(Cache<?, ?> cache) {
        var map = TestHazelcast.sharedMember().getMap(near(cache).getMapName());
        return map.getEntryView(map.keySet().iterator().next());
    }
}
