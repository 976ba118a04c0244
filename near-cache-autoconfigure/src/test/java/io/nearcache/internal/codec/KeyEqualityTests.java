package io.nearcache.internal.codec;

import static io.nearcache.internal.codec.KeyAssertions.assertLocal;
import static io.nearcache.internal.codec.KeyAssertions.assertShared;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.nearcache.internal.codec.KeySamples.Built;
import io.nearcache.internal.codec.KeySamples.Crossed;
import io.nearcache.internal.codec.KeySamples.Either;
import io.nearcache.internal.codec.KeySamples.Exact;
import io.nearcache.internal.codec.KeySamples.ExactChild;
import io.nearcache.internal.codec.KeySamples.Fallback;
import io.nearcache.internal.codec.KeySamples.Folded;
import io.nearcache.internal.codec.KeySamples.Generated;
import io.nearcache.internal.codec.KeySamples.GeneratedChild;
import io.nearcache.internal.codec.KeySamples.GeneratedHeir;
import io.nearcache.internal.codec.KeySamples.Hashed;
import io.nearcache.internal.codec.KeySamples.Open;
import io.nearcache.internal.codec.KeySamples.OpenChild;
import io.nearcache.internal.codec.KeySamples.OtherGetter;
import io.nearcache.internal.codec.KeySamples.Pointing;
import io.nearcache.internal.codec.KeySamples.PrefixedKey;
import io.nearcache.internal.codec.KeySamples.Priced;
import io.nearcache.internal.codec.KeySamples.Reflected;
import io.nearcache.internal.codec.KeySamples.ReflectedChild;
import io.nearcache.internal.codec.KeySamples.ReflectedHeir;
import io.nearcache.internal.codec.KeySamples.ReflectedTransient;
import io.nearcache.internal.codec.KeySamples.Roundabout;
import io.nearcache.internal.codec.KeySamples.Tenanted;
import io.nearcache.internal.codec.KeySamples.Wide;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import java.math.BigDecimal;
import java.time.DayOfWeek;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import lombok.Data;
import lombok.EqualsAndHashCode;
import org.junit.jupiter.api.Test;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.util.LinkedCaseInsensitiveMap;

class KeyEqualityTests {

    private final KeyCodec codec = new KeyCodec();

    @EqualsAndHashCode(callSuper = true)
    static final class TenantList extends ArrayList<Integer> {
        private static final long serialVersionUID = 1L;
        final String tenant;

        TenantList(String tenant) {
            this.tenant = tenant;
        }
    }

    @Data
    static final class Node {
        private Object next;
    }

    static final class Criteria {
        String text = "a";
        Runnable callback = () -> {};
    }

    static final class Memoizing {
        final String text = "a";
        transient String tenant;
    }

    @Test
    void transientFieldsCountIfEqualsComparesThem() {
        assertShared(() -> List.of(
                new Tenanted("a", 1, "x"),
                new Tenanted("a", 1, new Object()),
                new Tenanted("b", 1, "x"),
                new Tenanted(null, 1, "x"),
                new PrefixedKey("p", "Aa"),
                new PrefixedKey("p", "BB"),
                new PrefixedKey("p", new int[] {1}, null)));
    }

    @Test
    void subclassesAreOneKeyWithTheirParentOnlyIfTheyEqualIt() {
        assertShared(() -> List.of(
                new Exact("a", 0, 0, null),
                new Exact("a", -0.0, 0, null),
                new Exact(null, Double.NaN, Float.NaN, new int[] {1}),
                new ExactChild("a"),
                new Open(1),
                new OpenChild(1, "x"),
                new OpenChild(2, "x"),
                new Generated("a", true, 0, null, "x"),
                new Generated("a", true, 0, null, "y"),
                new Generated("a", false, 0, new String[] {"t"}, "y"),
                new GeneratedHeir("a"),
                new GeneratedChild("a", "t"),
                new GeneratedChild("b", "t"),
                new GeneratedChild("a", "u")));
    }

    @Test
    void provesBuildersNumbersAndManyFields() {
        assertShared(() -> List.of(
                new Built("a", 0, "x"),
                new Built("a", 0, "y"),
                new Built("a", -0.0, "y"),
                new Built(new BigDecimal("1.0"), 0, "y"),
                new Built(BigDecimal.ONE, 0, "y"),
                new Priced(0.0, BigDecimal.ONE, "x"),
                new Priced(-0.0, new BigDecimal("1.00"), "y"),
                new Priced(0.0, BigDecimal.TEN, "x"),
                new Pointing(DayOfWeek.MONDAY, "a"),
                new Wide("a"),
                new Wide("b")));
    }

    @Test
    void provesReflectionEquals() {
        assertShared(() -> List.of(
                new Reflected("a", 0, "x", "x", "x"),
                new Reflected("a", 0, "y", "y", "y"),
                new Reflected("a", -0.0, "x", "x", "x"),
                new Reflected(new int[] {1}, Double.NaN, "x", "x", "x"),
                new ReflectedChild("a", "a"),
                new ReflectedChild("a", "b"),
                new ReflectedChild("b", "a"),
                new ReflectedTransient("a"),
                new ReflectedTransient("b")));
        assertLocal(() -> List.of(new ReflectedHeir("a"), new ReflectedHeir("b")));
        assertThat(codec.encode(new ReflectedHeir("a")).equivalents())
                .containsExactly(codec.encode(new Reflected("a", 0, null, null, null)));
    }

    @Test
    void provesOtherSpellingsOfTheSameTests() {
        assertShared(() -> List.of(
                new Roundabout("a", "a", 'a'),
                new Roundabout("A", "a", 'a'),
                new Roundabout(null, "a", 'a'),
                new Roundabout("a", "b", 'a'),
                new Roundabout("a", "a", 'b')));
    }

    @Test
    void whatEqualsNoCopyOfItselfIsLocal() {
        int[] array = {1};
        assertLocal(() -> List.of(
                new Open(null),
                new Pointing(new ArrayList<>(), null),
                new Pointing(null, new int[] {1}),
                new Pointing(null, array)));
        assertThat(codec.encode(new Priced(Double.NaN, BigDecimal.ONE, null)).isLocal())
                .isTrue();
    }

    @Test
    void whatCannotBeProvenIsLocal() {
        assertLocal(() -> List.of(
                new Either(1, 2),
                new Either(1, 3),
                new Crossed(1, 1),
                new Fallback(null, "a"),
                new Fallback(null, "b"),
                new Fallback(1, "a"),
                new Fallback(1, "b"),
                new Folded("a"),
                new Folded("A"),
                new Folded("b"),
                new Hashed(DayOfWeek.MONDAY),
                new OtherGetter(1, 2),
                new OtherGetter(1, 3),
                new TenantList("a"),
                new TenantList("b"),
                new Tenanted(new Folded("a"), 1, null),
                new Tenanted(new Folded("A"), 1, null),
                new LinkedHashSet<>(List.of(new Folded("a"), new Folded("b"), 1)),
                new LinkedHashSet<>(List.of(1, new Folded("B"), new Folded("A"))),
                Map.of(new Folded("a"), 1, new Folded("b"), 2),
                Map.of(new Folded("a"), 2, new Folded("b"), 1)));
    }

    @Test
    @SuppressWarnings("IdentityHashMapUsage")
    void collectionsWithAnEqualityOfTheirOwnAreLocal() {
        Set<String> caseless = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
        caseless.add("a");
        Map<String, Integer> headers = new LinkedCaseInsensitiveMap<>();
        headers.put("a", 1);
        Map<Object, Integer> identities = new IdentityHashMap<>(Map.of(List.of(1), 1));
        Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        seen.add(List.of(1));
        assertThat(List.of(
                        caseless,
                        Collections.unmodifiableSet(caseless),
                        headers,
                        Collections.unmodifiableMap(headers),
                        identities,
                        identities.keySet(),
                        Collections.unmodifiableMap(identities),
                        Collections.unmodifiableSet(seen),
                        seen))
                .allMatch(collection -> codec.encode(collection).isLocal());
        assertShared(() -> List.of(Set.of("a", "A"), Collections.unmodifiableSet(new HashSet<>(Set.of("a", "A")))));
    }

    @Test
    void kotlinClasses() {
        assertShared(KotlinKeys::shared);
        assertLocal(KotlinKeys::local);
    }

    @Test
    void aLocalKeyThatHasChangedGivesAMiss() {
        Criteria criteria = new Criteria();
        Folded folded = new Folded("a");
        Key criteriaBefore = codec.encode(criteria);
        Key foldedBefore = codec.encode(folded);
        assertThat(codec.encode(criteria)).isEqualTo(criteriaBefore);
        criteria.text = "b";
        folded.name = "b";
        assertThat(codec.encode(criteria)).isNotEqualTo(criteriaBefore);
        assertThat(codec.encode(criteria).outline()).isEqualTo(criteriaBefore.outline());
        assertThat(codec.encode(new Folded("a"))).isNotEqualTo(foldedBefore);
        assertThat(criteriaBefore.whyLocal().type()).isEqualTo(Runnable.class);
        assertThat(criteriaBefore.whyLocal().explanation()).contains("field callback of", "is a lambda", "#item.id");
    }

    @Test
    void aKeyWhoseHashCodeFailsIsHeldByIdentity() {
        Node node = new Node();
        node.setNext(node);
        TenantList list = new TenantList("a");
        @SuppressWarnings("unchecked")
        List<Object> unchecked = (List<Object>) (List<?>) list;
        unchecked.add(node);
        for (Object key : List.of(node, list)) {
            assertThat(codec.encode(key).isLocal()).isTrue();
            assertThat(codec.encode(key)).isEqualTo(codec.encode(key));
        }
    }

    @Test
    void identitiesAreHeldWeakly() {
        Object kept = new Object();
        Key held = codec.encode(new SimpleKey(1, kept, new Folded("a")));
        Key dropped = codec.encode(new SimpleKey(1, Set.of(new Object())));
        await().until(() -> {
            System.gc();
            return dropped.isGone();
        });
        assertThat(held.isGone()).isFalse();
        assertThat(held).isEqualTo(codec.encode(new SimpleKey(1, kept, new Folded("A"))));
        assertThat(new HashSet<>(Set.of(dropped)).remove(dropped)).isTrue();
    }

    @Test
    void aTransientFieldOfAClassWithNoEqualsCountsOnceItIsSet() {
        Memoizing used = new Memoizing();
        used.tenant = "t";
        assertThat(codec.encode(used).isLocal()).isFalse();
        assertThat(codec.encode(used)).isNotEqualTo(codec.encode(new Memoizing()));
    }
}
