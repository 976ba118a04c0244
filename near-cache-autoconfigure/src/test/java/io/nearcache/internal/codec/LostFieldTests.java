package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.junit.jupiter.api.Named.named;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.HashBiMap;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.Multimap;
import com.google.common.collect.Multimaps;
import com.google.common.primitives.ImmutableIntArray;
import io.nearcache.internal.codec.Samples.Box;
import io.nearcache.internal.codec.Samples.Link;
import io.nearcache.internal.codec.value.Values;
import it.unimi.dsi.fastutil.longs.Long2ObjectLinkedOpenHashMap;
import java.io.Externalizable;
import java.io.IOException;
import java.io.ObjectInput;
import java.io.ObjectInputStream;
import java.io.ObjectOutput;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.io.StringReader;
import java.lang.ref.SoftReference;
import java.time.Instant;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Date;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.logging.Logger;
import lombok.EqualsAndHashCode;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.roaringbitmap.longlong.Roaring64NavigableMap;
import org.springframework.data.domain.AbstractAggregateRoot;
import org.springframework.util.LinkedCaseInsensitiveMap;

/** Fields that Fory does not write: the transient ones, and those that a class's serialization methods pass over. */
class LostFieldTests {

    private static final Values values = Samples.values();

    static final class Account {
        transient String token;
        transient int visits;
        transient boolean fresh = true;
        transient String status = "new";
        transient List<String> roles = new ArrayList<>(List.of("guest"));
        transient int[] counts = new int[2];
        transient Date seen = Date.from(Instant.ofEpochMilli(0));
        transient Link address = new Link(new Link("nowhere"));
        transient Multimap<String, String> grants = ArrayListMultimap.create();
        transient Logger logger = Logger.getGlobal();
        transient Runnable listener = () -> {};
        final transient AtomicInteger retries = new AtomicInteger();
    }

    static final class Name {
        final String text;
        transient String upper;
        transient Map<Character, Integer> cachedPositions;
        transient List<String> notes;
        transient String shown;
        transient int hash;
        transient SoftReference<char[]> letters;

        Name(String text) {
            this.text = text;
        }

        String getUpper() {
            if (upper == null) {
                upper = text.toUpperCase(Locale.ROOT);
            }
            return upper;
        }

        int positionOf(char letter) {
            return positions().get(letter);
        }

        private Map<Character, Integer> positions() {
            if (cachedPositions == null) {
                cachedPositions = new HashMap<>();
                text.chars().forEach(letter -> cachedPositions.put((char) letter, text.indexOf(letter)));
            }
            return cachedPositions;
        }

        List<String> getNotes() {
            if (notes == null) {
                notes = new ArrayList<>();
            }
            return notes;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Name that && text.equals(that.text);
        }

        @Override
        public int hashCode() {
            if (hash == 0) {
                hash = text.hashCode();
            }
            return hash;
        }

        @Override
        public String toString() {
            if (shown == null) {
                shown = "<" + text + ">";
            }
            return shown;
        }
    }

    @EqualsAndHashCode(cacheStrategy = EqualsAndHashCode.CacheStrategy.LAZY)
    static final class Sku {
        String code = "a";
    }

    static final class Document {
        static final AtomicInteger opened = new AtomicInteger();

        transient StringReader reader;

        StringReader getReader() {
            if (reader == null) {
                opened.incrementAndGet();
                reader = new StringReader("a");
            }
            return reader;
        }
    }

    static final class Price implements Serializable {
        int cents = 100;
        transient String label = "100 cents";
        transient String coupon;

        private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
            in.defaultReadObject();
            label = cents + " cents";
        }
    }

    static final class Cursor extends ArrayList<String> {
        transient int total;

        private void writeObject(ObjectOutputStream out) throws IOException {
            out.defaultWriteObject();
        }
    }

    static final class Repeated extends AbstractList<String> {
        transient int size;

        @Override
        public String get(int index) {
            return "a";
        }

        @Override
        public int size() {
            return size;
        }
    }

    static final class Rejection extends RuntimeException {
        transient Object detail;
    }

    static final class Proxied implements Serializable {
        transient String note;

        private Object writeReplace() {
            return new Form();
        }

        record Form() implements Serializable {
            private Object readResolve() {
                return new Proxied();
            }
        }
    }

    static final class Cart extends AbstractAggregateRoot<Cart> {
        void checkOut() {
            registerEvent("checked out");
        }
    }

    static class Entity {
        Long id;
        int version;
        boolean active = true;
        String[] aliases = new String[1];
    }

    static final class Product extends Entity implements Serializable {
        private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
            in.defaultReadObject();
        }
    }

    static final class CarefulProduct extends Entity implements Serializable {
        private void writeObject(ObjectOutputStream out) throws IOException {
            out.writeObject(id);
        }

        private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
            id = (Long) in.readObject();
        }
    }

    public static final class ExternalProduct extends Entity implements Externalizable {
        @Override
        public void writeExternal(ObjectOutput out) {}

        @Override
        public void readExternal(ObjectInput in) {}
    }

    static List<Named<Object>> lostTransients() {
        return List.of(
                named("token", with(new Account(), account -> account.token = "secret")),
                named("visits", with(new Account(), account -> account.visits = 3)),
                named("fresh", with(new Account(), account -> account.fresh = false)),
                named("status", with(new Account(), account -> account.status = null)),
                named("roles", with(new Account(), account -> account.roles.set(0, "admin"))),
                named("counts", with(new Account(), account -> account.counts[1] = 1)),
                named("seen", with(new Account(), account -> account.seen = Date.from(Instant.ofEpochMilli(1)))),
                named("address", with(new Account(), account -> account.address.next = new Link("here"))),
                named("grants", with(new Account(), account -> account.grants.put("a", "b"))),
                named("listener", with(new Account(), account -> account.listener = Thread::onSpinWait)),
                named("retries", with(new Account(), account -> account.retries.set(1))),
                named("upper", with(new Name("a"), name -> name.upper = "B")),
                named("notes", with(new Name("a"), name -> name.getNotes().add("secret"))),
                named("coupon", with(new Price(), price -> price.coupon = "secret")),
                named("label", with(new Price(), price -> price.label = "free")),
                named("total", with(new Cursor(), cursor -> cursor.total = 9)),
                named("size", with(new Repeated(), repeated -> repeated.size = 2)),
                named("detail", with(new Rejection(), rejection -> rejection.detail = 1)),
                named("domainEvents", with(new Cart(), Cart::checkOut)));
    }

    @ParameterizedTest
    @MethodSource("lostTransients")
    void transientStateThatACopyWouldLoseIsRefused(Object value) {
        for (Object whole : List.of(value, new Box(List.of(value)), ImmutableList.of(value))) {
            assertThatExceptionOfType(UncacheableException.class)
                    .isThrownBy(() -> values.encode(whole))
                    .withMessageContainingAll("is transient", "allow-partial-values")
                    .withMessageNotContaining("secret");
        }
    }

    @Test
    void theRefusalNamesTheFieldAndAPartialValueLeavesItOut() {
        Box box = new Box(List.of(new Account(), with(new Account(), account -> account.token = "secret")));

        assertThatExceptionOfType(UncacheableException.class)
                .isThrownBy(() -> values.encode(box))
                .withMessageContaining("Box.content[].token");
        assertThat(values.encode(box, true).payload()).asString().doesNotContain("secret");
    }

    @Test
    void transientStateThatAReplacementLeavesOutIsRefused() {
        assertThatExceptionOfType(UncacheableException.class)
                .isThrownBy(() -> values.encode(with(new Proxied(), proxied -> proxied.note = "a")))
                .withMessageContaining("Proxied.note");
    }

    @Test
    void theSameStateInAnotherObjectDoesNotHideALoss() {
        Name changed = with(new Name("a"), name -> name.upper = "B");

        assertThatExceptionOfType(UncacheableException.class)
                .isThrownBy(() -> values.encode(List.of(changed, with(new Name("b"), Name::getUpper))));
    }

    @Test
    void transientStateThatIsUnsetOrRestoredIsShared() {
        assertThat(copy(new Account()).roles).containsExactly("guest");
        assertThat(copy(new Price()).label).isEqualTo("100 cents");
        assertThat(copy(new Cart())).extracting("domainEvents").isEqualTo(List.of());
        assertThat(copy(new Proxied()).note).isNull();
    }

    @Test
    void whatACopyComputesAgainIsShared() {
        Name name = new Name("ab");
        List<Object> answers = List.of(name.getUpper(), name.positionOf('b'), name.hashCode(), name.toString());

        name.letters = new SoftReference<>(name.text.toCharArray());

        Name copy = copy(List.of(new Name("unused"), name)).get(1);

        assertThat(List.of(copy.getUpper(), copy.positionOf('b'), copy.hashCode(), copy.toString()))
                .isEqualTo(answers);
    }

    @Test
    void aHashCodeThatOnlyOneSideHasComputedIsShared() {
        assertThat(copy(Set.of(new Sku()))).containsExactly(new Sku());
        assertThat(copy(with(new Sku(), sku -> assertThat(sku.hashCode()).isNotZero())))
                .isEqualTo(new Sku());
    }

    @Test
    void aMapThatRemembersItsViewsIsShared() {
        Map<Long, String> table = new Long2ObjectLinkedOpenHashMap<>(1000);
        Map<String, String> anyCase = new LinkedCaseInsensitiveMap<>();
        HashBiMap<Long, String> both = HashBiMap.create(Collections.singletonMap(1L, "a"));
        table.putAll(both);
        anyCase.put("a", "b");

        for (Map<?, ?> map : List.of(table, anyCase, both, both.inverse())) {
            assertThat(List.of(map.keySet(), map.values(), map.entrySet())).noneMatch(view -> view.isEmpty());
            assertThat(copy(map)).isEqualTo(map);
        }
    }

    @Test
    void aLibrarysCollectionThatIsNoCollectionIsShared() {
        Multimap<String, Integer> grants = Multimaps.synchronizedMultimap(ArrayListMultimap.create());
        grants.put("a", 1);
        assertThat(grants.values()).containsExactly(1);

        for (Object value : List.of(
                grants, ImmutableIntArray.of(1, 2, 3).subArray(1, 2), Roaring64NavigableMap.bitmapOf(1, 1L << 40))) {
            assertThat(copy(value)).isEqualTo(value);
        }
    }

    @Test
    void aCopyIsNotAskedToOpenAnything() {
        Document document = with(new Document(), Document::getReader);

        assertThatExceptionOfType(UncacheableException.class).isThrownBy(() -> values.encode(document));
        assertThat(Document.opened).hasValue(1);
    }

    static List<Named<Entity>> lostBaseFields() {
        return List.of(
                named("id", with(new Product(), product -> product.id = 7L)),
                named("version", with(new Product(), product -> product.version = 2)),
                named("active", with(new Product(), product -> product.active = false)),
                named("aliases", with(new Product(), product -> product.aliases[0] = "a")),
                named("beside one that is written", with(new CarefulProduct(), product -> product.version = 2)),
                named("of an Externalizable", with(new ExternalProduct(), product -> product.id = 7L)));
    }

    @ParameterizedTest
    @MethodSource("lostBaseFields")
    void aFieldThatSerializationMethodsPassOverIsRefusedEvenInAPartialValue(Entity entity) {
        for (Object whole : List.of(entity, ImmutableList.of(entity))) {
            assertThatExceptionOfType(UncacheableException.class)
                    .isThrownBy(() -> values.encode(whole, true))
                    .withMessageContaining("Serializable");
        }
    }

    @Test
    void aBaseClassWhoseFieldsTheSubclassWritesIsShared() {
        assertThat(copy(with(new CarefulProduct(), product -> product.id = 7L)).id)
                .isEqualTo(7L);
    }

    private static <T> T with(T value, Consumer<T> change) {
        change.accept(value);
        return value;
    }

    @SuppressWarnings("unchecked") // A copy is of the same kind.
    private static <T> T copy(T value) {
        return (T) values.decode(values.encode(value).payload()).object();
    }
}
