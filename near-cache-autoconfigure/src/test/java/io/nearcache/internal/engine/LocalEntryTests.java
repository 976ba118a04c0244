package io.nearcache.internal.engine;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.map.IMap;
import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.testing.Garbage;
import io.nearcache.testing.Gate;
import io.nearcache.testing.Managers;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;

/** Keys with no stable form and values with no faithful copy, which each instance keeps for itself. */
@ExtendWith(OutputCaptureExtension.class)
class LocalEntryTests {

    private static final Object LAMBDA = (Supplier<String>) () -> "secret";

    @RegisterExtension
    final Managers managers = new Managers();

    private final NearCache cache = managers.cache();
    private final NearCache other = managers.cache();

    static List<Named<Entry>> entries() {
        return List.of(
                Named.of("a key with its own equals", new Entry(() -> new Word("secret"), "value")),
                Named.of("a lambda among the arguments", new Entry(() -> new SimpleKey(1, LAMBDA), "value")),
                Named.of("a lambda as the value", new Entry(() -> "key", LAMBDA)));
    }

    @ParameterizedTest
    @MethodSource("entries")
    void eachInstanceLoadsOnceAndNothingIsShared(Entry entry, CapturedOutput output) {
        for (NearCache instance : List.of(cache, other)) {
            assertThat(instance.get(entry.key())).isNull();
            assertThat(instance.get(entry.key(), entry::value)).isEqualTo(entry.value());
        }

        for (NearCache instance : List.of(cache, other)) {
            assertThat(instance.<Object>get(entry.key(), () -> "again")).isEqualTo(entry.value());
            assertThat(instance.getStatistics().localValues()).isEqualTo(entry.value() == LAMBDA ? 1 : 0);
            assertThat(instance.getStatistics().localKeys()).isEqualTo(entry.value() == LAMBDA ? 0 : 1);
        }
        assertThat(map().size()).isZero();
        assertThat(output.getAll().lines().filter(line -> line.contains("on this instance alone")))
                .hasSize(2)
                .noneMatch(line -> line.contains("secret"));
    }

    @ParameterizedTest
    @MethodSource("entries")
    void aWriteOnOneInstanceReachesTheOther(Entry entry) {
        List<Runnable> writes =
                List.of(() -> other.evict(entry.key()), () -> other.put(entry.key(), entry.value()), other::clear);
        for (Runnable write : writes) {
            cache.get(entry.key(), entry::value);
            assertThat(cache.hasNearCopy(entry.key())).isTrue();

            write.run();
            managers.settle();

            assertThat(cache.hasNearCopy(entry.key())).isFalse();
        }
    }

    @ParameterizedTest
    @MethodSource("entries")
    void aPutIsReadBackUntilItIsEvicted(Entry entry) {
        cache.put(entry.key(), "old");
        cache.put(entry.key(), entry.value());

        assertThat(cache.get(entry.key(), Object.class)).isEqualTo(entry.value());
        assertThat(cache.putIfAbsent(entry.key(), "other").get()).isEqualTo(entry.value());
        assertThat(cache.evictIfPresent(entry.key())).isTrue();
        assertThat(cache.evictIfPresent(entry.key())).isFalse();
        assertThat(cache.putIfAbsent(entry.key(), entry.value())).isNull();
        assertThat(cache.get(entry.key(), Object.class)).isEqualTo(entry.value());
        assertThat(cache.invalidate()).isTrue();
        assertThat(cache.get(entry.key())).isNull();
    }

    @ParameterizedTest
    @MethodSource("entries")
    void anEvictBeatsARunningLoad(Entry entry) {
        for (NearCache writer : List.of(cache, other)) {
            Gate gate = new Gate();
            var load = inBackground(() -> cache.get(entry.key(), () -> gate.pass(entry.value())));
            gate.awaitArrival();

            writer.evict(entry.key());
            if (writer == other) {
                eventually(() -> assertThat(cache.getStatistics().invalidationsReceived())
                        .isPositive());
            }
            gate.open();
            resultOf(load);

            assertThat(cache.get(entry.key())).isNull();
        }
    }

    @ParameterizedTest
    @MethodSource("entries")
    void newsOfTheMapCostsNoLocalCopy(Entry entry) {
        cache.get(entry.key(), entry::value);
        cache.get("shared", () -> "value");

        map().clear();

        eventually(() -> assertThat(cache.hasNearCopy("shared")).isFalse());
        assertThat(cache.hasNearCopy(entry.key())).isTrue();
    }

    @ParameterizedTest
    @MethodSource("entries")
    void aTransactionKeepsThemUntilItsCommit(Entry entry) {
        var transaction =
                new TransactionTemplate(new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));

        transaction.executeWithoutResult(status -> {
            cache.get(entry.key(), entry::value);
            assertThat(cache.get(entry.key(), Object.class)).isEqualTo(entry.value());
            assertThat(cache.hasNearCopy(entry.key())).isFalse();
        });

        assertThat(cache.hasNearCopy(entry.key())).isTrue();
    }

    @Test
    void localKeysAreOneEntryExactlyWhenTheyAreEqual() {
        cache.put(new Word("Aa"), "first");
        cache.put(new Word("Bb"), "second");
        cache.put(new Word("cC"), "third");

        cache.evict(new Word("CC"));

        assertThat(cache.get(new Word("AA"), String.class)).isEqualTo("first");
        assertThat(cache.get(new Word("BB"), String.class)).isEqualTo("second");
        assertThat(cache.get(new Word("cC"))).isNull();
    }

    @Test
    void anEvictSparesTheLocalKeysThatCannotEqualIt() {
        cache.get(new SimpleKey("a", LAMBDA), () -> "value");
        cache.get(new SimpleKey("b", LAMBDA), () -> "value");

        other.evict(new SimpleKey("a", LAMBDA));

        eventually(
                () -> assertThat(cache.hasNearCopy(new SimpleKey("a", LAMBDA))).isFalse());
        assertThat(cache.hasNearCopy(new SimpleKey("b", LAMBDA))).isTrue();
    }

    @Test
    void aKeyWhoseHashCodeHasChangedMissesAndStillGoesWithAnEvictFromElsewhere() {
        Word word = new Word("one");
        cache.get(word, () -> "for one");

        word.text = "three";

        assertThat(cache.get(word)).isNull();
        other.evict(new Word("one"));
        eventually(() -> assertThat(cache.getStatistics().size()).isZero());
    }

    @Test
    void aKeyWithNothingButItsIdentityIsNotKeptAlive() {
        Object key = new Object();
        cache.get(new SimpleKey(1, key), () -> "value");
        assertThat(cache.getStatistics().size()).isOne();
        var reference = new WeakReference<>(key);

        key = null;

        Garbage.awaitCollection(reference);
        eventually(() -> assertThat(cache.getStatistics().size()).isZero());
    }

    @Test
    void aBareObjectComesBackAsItself() {
        Object token = new Object();

        cache.put("key", token);

        assertThat(cache.get("key", Object.class)).isSameAs(token);
    }

    @Test
    void aLocalValueThatCanChangeIsKeptOnlyInTheObjectFormat(CapturedOutput output) {
        NearCache byReference = managers.cache(settings -> settings.inMemoryFormat(InMemoryFormat.OBJECT));
        List<Object> value = new ArrayList<>(List.of(LAMBDA));

        cache.get("key", () -> value);
        byReference.get("other", () -> value);

        assertThat(cache.get("key")).isNull();
        assertThat(output).contains("in-memory-format: object");
        assertThat(byReference.get("other", Object.class)).isSameAs(value);
    }

    private IMap<byte[], byte[]> map() {
        return sharedMember().getMap(cache.getMapName());
    }

    record Entry(Supplier<Object> keys, Object value) {

        Object key() {
            return keys.get();
        }
    }

    /** Equal in any letter case. Words of one length share a hash code. */
    static final class Word {

        String text;

        Word(String text) {
            this.text = text;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Word word
                    && text.regionMatches(true, 0, word.text, 0, Math.max(text.length(), word.text.length()));
        }

        @Override
        public int hashCode() {
            return text.length();
        }
    }
}
