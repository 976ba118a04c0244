package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.nearcache.internal.codec.Samples.Box;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.codec.value.Values;
import io.nearcache.internal.codec.value.fory.ForyEngine;
import io.nearcache.internal.codec.value.graph.AllowedClasses;
import io.nearcache.internal.codec.value.graph.ValueClasses;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.junit.jupiter.api.Test;
import org.springframework.cache.support.NullValue;
import org.springframework.test.util.ReflectionTestUtils;
import org.springframework.util.LinkedCaseInsensitiveMap;

/** The application's classes whose copies would differ, unless they are written exactly or refused. */
class FaithfulCopyTests {

    private static final Values values = Samples.values();

    static final class Unit {
        static final Unit METRE = new Unit("m");
        final String symbol;

        Unit(String symbol) {
            this.symbol = symbol;
        }
    }

    interface Rounding {
        Rounding UP = new Rounding() {};
    }

    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    record Length(int amount, Unit unit, Unit[] others) {}

    static final class WithDefaults extends ArrayList<String> {
        final transient Lock lock = new ReentrantLock();

        WithDefaults() {
            add("default");
        }
    }

    static final class Prefixing extends HashMap<String, Integer> {
        int puts;

        @Override
        public Integer put(String key, Integer value) {
            puts++;
            return super.put("x-" + key, value);
        }
    }

    static final class NewestFirst extends ArrayList<Box> {
        @Override
        public boolean add(Box box) {
            add(0, box);
            return true;
        }
    }

    static final class Recent extends LinkedHashMap<String, Integer> {
        final int limit;

        Recent(int limit) {
            super(16, 0.75f, true);
            this.limit = limit;
        }

        @Override
        protected boolean removeEldestEntry(Map.Entry<String, Integer> eldest) {
            return size() > limit;
        }
    }

    static final class Guarded {
        final transient Lock lock = new ReentrantLock();
        final String name;

        Guarded(String name) {
            this.name = name;
        }
    }

    static final class GuardedBean {
        final transient Map<String, Integer> index = new HashMap<>();
        final transient Lock lock = new ReentrantLock();
    }

    static final class Hashed {
        final transient int hash;

        Hashed(int hash) {
            this.hash = hash;
        }
    }

    static final class Resolved implements Serializable {
        final transient Lock lock = new ReentrantLock();
        final String name;

        Resolved(String name) {
            this.name = name;
        }

        private Object readResolve() {
            return new Resolved(name);
        }
    }

    record Doubling(int number) {
        Doubling {
            number *= 2;
        }
    }

    record Ids(List<Long> ids) {}

    record Defensive(List<String> names) {
        Defensive {
            names = List.copyOf(names);
        }
    }

    @Test
    void aSingletonComesBackAsItself() {
        assertThat(copy(Unit.METRE)).isSameAs(Unit.METRE);
        assertThat(copy(Rounding.UP)).isSameAs(Rounding.UP);
        Length copy = copy(new Length(1, Unit.METRE, new Unit[] {new Unit("m"), Unit.METRE}));
        assertThat(copy.unit()).isSameAs(Unit.METRE).isSameAs(copy.others()[1]).isNotSameAs(copy.others()[0]);
        assertThat(copy.others()[0].symbol).isEqualTo("m");
    }

    @Test
    void aSingletonOutsideTheAllowedSetIsAMiss() {
        Values stranger = new Values(null, getClass().getClassLoader(), List.of(), Samples.MAX_BYTES);
        byte[] payload = values.encode(Rounding.UP).payload();
        assertThatExceptionOfType(UnreadableException.class).isThrownBy(() -> stranger.decode(payload));

        AllowedClasses onlyItsClass = new AllowedClasses(List.of());
        onlyItsClass.admit(Rounding.UP.getClass().getName());
        ForyEngine engine = new ForyEngine(
                getClass().getClassLoader(), onlyItsClass, new ValueClasses(), PayloadFormat.EXACT, false);
        byte[] stripped = values.strip(values.encode(Rounding.UP));
        assertThatExceptionOfType(RuntimeException.class)
                .isThrownBy(() -> engine.read(stripped, PayloadFormat.PREFIX + 1))
                .withStackTraceContaining("Rounding is not allowed");
    }

    @Test
    void noConstructorOrOverrideChangesACollection() {
        assertThat(copy(new WithDefaults())).isInstanceOf(WithDefaults.class).containsExactly("default");

        Prefixing prefixing = new Prefixing();
        prefixing.put("a", 1);
        assertThat(copy(prefixing)).containsOnlyKeys("x-a");
        assertThat(copy(prefixing).puts).isOne();

        NewestFirst newest = new NewestFirst();
        newest.add(new Box(1));
        newest.add(new Box(2));
        assertThat(copy(newest)).containsExactly(new Box(2), new Box(1));
    }

    @Test
    void anAccessOrderIsKept() {
        for (Map<String, Integer> map : List.<Map<String, Integer>>of(
                new LinkedHashMap<>(16, 0.75f, true), new Recent(2), Collections.synchronizedMap(new Recent(2)))) {
            map.put("a", 1);
            map.put("b", 2);
            Map<String, Integer> copy = copy(map);
            assertThat(copy.get("a")).isOne();
            assertThat(copy.keySet()).containsExactly("b", "a");
            assertThat(map.keySet()).containsExactly("a", "b");
        }
    }

    @Test
    void aWrappedMapStillIgnoresCase() {
        for (Map<String, Integer> map : List.<Map<String, Integer>>of(
                new TreeMap<>(String.CASE_INSENSITIVE_ORDER), new LinkedCaseInsensitiveMap<>())) {
            map.put("Id", 1);
            Map<String, Integer> copy = copy(Collections.unmodifiableMap(map));
            assertThat(copy.get("ID")).isOne();
            assertThatExceptionOfType(UnsupportedOperationException.class).isThrownBy(copy::clear);
        }
    }

    @Test
    void finalTransientStateIsLeftOutOnlyIfThatIsAllowed() {
        assertRefused(new Box(List.of(new Guarded("secret"))), "Box.content[].lock", "allow-partial-values");
        GuardedBean indexed = new GuardedBean();
        indexed.index.put("secret", 1);
        assertRefused(indexed, "GuardedBean.index", "allow-partial-values");
        assertRefused(new Hashed(7), "Hashed.hash", "allow-partial-values");
        assertThat(values.copy(values.encode(new Guarded("a"), true).payload()))
                .extracting("name", "lock")
                .containsExactly("a", null);
    }

    @Test
    void finalTransientStateThatIsRestoredIsNoReasonToRefuse() {
        assertThat(copy(new GuardedBean()).lock).isNotNull();
        assertThat(copy(new Resolved("a")).lock).isNotNull();
    }

    @Test
    void aRecordWhoseConstructorChangesItIsRefused() {
        assertRefused(new Box(new Doubling(1)), "Box.content would be different");
        Defensive first = new Defensive(List.of("a"));
        List<Defensive> sharing = List.of(first, new Defensive(first.names()));
        assertThat(copy(sharing)).isEqualTo(sharing);
    }

    @Test
    @SuppressWarnings("unchecked") // As a JSON parser or a native query leaves it.
    void aDeclaredTypeIsNotBelieved() {
        for (List<?> ids : List.of(List.of(1, 2), List.of(1L, 2), new ArrayList<>(List.of("a")), List.of(1L))) {
            assertThat(copy(new Ids((List<Long>) ids)).ids()).isEqualTo(ids);
        }
    }

    @Test
    void springsMarkerIsTheCachedNull() {
        assertThat(values.encode(NullValue.INSTANCE)).isSameAs(Value.NULL);
    }

    @Test
    void aClassThatDevtoolsLoadsAgainComesBackAsThatClass() throws Exception {
        ClassLoader restart = new OwnCopies(Samples.class, (name, bytes) -> bytes);
        Object order = ReflectionTestUtils.invokeMethod(restart.loadClass(Samples.class.getName()), "order");
        byte[] fromElsewhere = values.encode(Samples.order()).payload();
        try (Values restarted = new Values(null, restart, List.of("io.nearcache"), Samples.MAX_BYTES)) {
            assertThat(restarted.decode(fromElsewhere).object()).isEqualTo(order);
            assertThat(restarted.encode(order).payload()).isEqualTo(fromElsewhere);
            assertThat(restarted.copy(restarted.strip(restarted.encode(List.of(order, order)))))
                    .isEqualTo(List.of(order, order));
        }
    }

    private static void assertRefused(Object value, String... reasons) {
        assertThatExceptionOfType(UncacheableException.class)
                .isThrownBy(() -> values.encode(value))
                .withMessageContainingAll(reasons)
                .withMessageNotContaining("secret");
    }

    @SuppressWarnings("unchecked") // A copy is of the same kind.
    private static <T> T copy(T value) {
        return (T) values.decode(values.encode(value).payload()).object();
    }
}
