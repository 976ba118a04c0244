package io.nearcache.internal.near;

import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.jetbrains.lincheck.datastructures.ManagedStrategyGuaranteeKt.forClasses;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.codec.value.Values;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jetbrains.kotlinx.lincheck.Actor;
import org.jetbrains.kotlinx.lincheck.execution.ExecutionScenario;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.util.ClassUtils;

/**
 * Has Lincheck interleave the install of an old value with the invalidation or clear that outdates it. A write is
 * entered in the table first, and drops the copy second.
 */
@Tag("full")
class InstallRaceTests {

    /**
     * Over twice the runs that Lincheck takes to try every place for one switch of threads. With too few it tries a
     * sample, which differs from one JVM to the next.
     */
    private static final int INTERLEAVINGS = 1_000;

    /** Code that has no part in the race, and would only add places to switch at. */
    private static final List<String> ATOMIC = List.of(
            "com.github.benmanes.caffeine.",
            "io.nearcache.internal.codec.",
            HeapShare.class.getName(),
            Share.class.getName(),
            Ledger.class.getName(),
            Format.class.getName(),
            Expiry.class.getName());

    @ParameterizedTest
    @ValueSource(classes = {Race.class, SampledRace.class})
    void oldValueNeverOutlivesAnInvalidationOrAClear(Class<?> race) {
        check(race, "invalidate", "clear");
    }

    @ParameterizedTest
    @ValueSource(classes = {WithoutCheck.class, CheckApartFromInstall.class})
    void modelCheckCatchesABrokenInstall(Class<?> race) {
        assertThatThrownBy(() -> check(race, "invalidate")).hasMessageContaining("Invalid execution results");
    }

    private static void check(Class<?> race, String... writes) {
        ModelCheckingOptions options = new ModelCheckingOptions()
                .iterations(0)
                .invocationsPerIteration(INTERLEAVINGS)
                .minimizeFailedScenario(false)
                .sequentialSpecification(NeverOld.class)
                .addGuarantee(forClasses(name -> ATOMIC.stream().anyMatch(name::startsWith))
                        .allMethods()
                        .treatAsAtomic());
        for (String write : writes) {
            options.addCustomScenario(new ExecutionScenario(
                    List.of(),
                    List.of(List.of(call(race, "install")), List.of(call(race, write), call(race, "servesOldValue"))),
                    List.of(call(race, "servesOldValue")),
                    null));
        }
        options.check(race);
    }

    private static Actor call(Class<?> race, String method) {
        return new Actor(ClassUtils.getMethod(race, method), List.of());
    }

    /** The specification that the results are held against. */
    public static class NeverOld {

        public void install() {}

        public void invalidate() {}

        public void clear() {}

        public boolean servesOldValue() {
            return false;
        }
    }

    public static class Race {

        // Not those of TestStore: Lincheck instruments all that it can reach, which would be the whole of Fory.
        private static final KeyCodec KEYS = new KeyCodec();
        private static final Values VALUES = new Values(null, ClassLoader.getSystemClassLoader(), List.of(), 1_000);
        private static final Key KEY = KEYS.encode("key");
        private static final long DEADLINE = 1L << 40;

        private final NearStore store;
        volatile boolean written;

        public Race() {
            this(EvictionPolicy.TINY_LFU);
        }

        Race(EvictionPolicy policy) {
            store = new NearStores(KEYS, VALUES, 0, Integer.MAX_VALUE)
                    .create(NearCacheSettings.builder().evictionPolicy(policy).build());
            installIf(() -> true);
        }

        public void install() {
            installIf(() -> !written);
        }

        public void invalidate() {
            written = true;
            store.invalidate(KEY);
        }

        public void clear() {
            written = true;
            store.clear();
        }

        public boolean servesOldValue() {
            return store.getDirect("key", 1, true) != null;
        }

        final void installIf(BooleanSupplier unwritten) {
            store.install(KEY, unwritten, Value.NULL, null, 0, DEADLINE, false);
        }
    }

    public static class SampledRace extends Race {

        public SampledRace() {
            super(EvictionPolicy.LRU);
        }
    }

    public static class WithoutCheck extends SampledRace {

        @Override
        public void install() {
            installIf(() -> true);
        }
    }

    public static class CheckApartFromInstall extends WithoutCheck {

        @Override
        public void install() {
            if (!written) {
                super.install();
            }
        }
    }
}
