package io.nearcache.internal.engine;

import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings.Consistency;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.DistantClient;
import io.nearcache.testing.Managers;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.CsvSource;

/** A task that was cancelled still cleans up, with its thread's interrupt flag set. */
@ParameterizedClass(name = "client: {0}, {1}")
@CsvSource({"false, BOUNDED", "false, STRICT", "true, BOUNDED", "true, STRICT"})
class InterruptedCallerTests {

    @Parameter(0)
    boolean asClient;

    @Parameter(1)
    Consistency consistency;

    @Order(1)
    @RegisterExtension
    final DistantClient client = new DistantClient();

    @RegisterExtension
    final Managers managers = new Managers();

    private NearCache here;
    private NearCache there;

    @BeforeEach
    void start() {
        there = cacheOn(sharedMember());
        here = cacheOn(asClient ? client.instance() : sharedMember());
    }

    @AfterEach
    void clearFlag() {
        Thread.interrupted();
    }

    @Test
    void readsFindWhatIsThereAndLoadsAreStored() {
        for (int i = 0; i < 20; i++) {
            String key = "key " + i;
            there.get(key, () -> "theirs");

            assertThat(interrupted(() -> here.get(key, String.class))).isEqualTo("theirs");
            assertThat(interrupted(() -> here.get(key, () -> "loaded"))).isEqualTo("theirs");
            assertThat(interrupted(() -> here.getAll(List.of(key), missing -> Map.of())))
                    .containsEntry(key, "theirs");
            assertThat(interrupted(() -> here.get("new " + key, () -> "mine"))).isEqualTo("mine");
            assertThat(there.get("new " + key, String.class)).isEqualTo("mine");
        }
    }

    @Test
    void writesReachTheOtherInstance() {
        for (int i = 0; i < 5; i++) {
            String key = "key " + i;
            interrupted(() -> here.putIfAbsent(key, "first"));
            assertThat(there.get(key, String.class)).isEqualTo("first");

            write(() -> here.put(key, "second"));
            assertThat(there.get(key, String.class)).isEqualTo("second");

            write(() -> here.evict(key));
            assertThat(there.get(key, () -> "third")).isEqualTo("third");

            write(here::clear);
            assertThat(there.get(key)).isNull();
        }
    }

    private void write(Runnable write) {
        interrupted(() -> {
            write.run();
            return null;
        });
        managers.settle();
    }

    private NearCache cacheOn(HazelcastInstance hazelcast) {
        DefaultNearCacheManager manager = managers.manager(hazelcast);
        manager.configureDefaults(settings -> settings.consistency(consistency));
        return manager.getCache("rows");
    }

    private static <T> T interrupted(Supplier<T> call) {
        Thread.currentThread().interrupt();
        T result = call.get();
        assertThat(Thread.interrupted()).as("the flag is kept").isTrue();
        return result;
    }
}
