package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.nearcache.internal.codec.Samples.Box;
import io.nearcache.internal.codec.Samples.Link;
import io.nearcache.internal.codec.Samples.Status;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.codec.value.Values;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.lang.reflect.Proxy;
import java.net.URISyntaxException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.sql.SQLException;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.data.domain.PageImpl;
import org.springframework.http.ResponseEntity;
import org.springframework.util.LinkedCaseInsensitiveMap;
import org.springframework.util.LinkedMultiValueMap;

/** The application's own classes: what is kept, what is shared and what is refused. */
class ValueGraphTests {

    private static final Values values = Samples.values();

    static final class Money {
        private final long cents;
        private final String currency;

        Money(long cents, String currency) {
            this.cents = cents;
            this.currency = Objects.requireNonNull(currency);
        }

        @Override
        public String toString() {
            return cents + " " + currency;
        }
    }

    static final class Service {
        String name = "a";
        transient Runnable listener;
    }

    static final class Worker {
        CompletableFuture<String> idle;
    }

    static final class Tags extends ArrayList<Object> {
        String owner;
    }

    static final class Rejected extends RuntimeException {
        final Status status;

        Rejected(Status status, Throwable cause) {
            super("rejected", cause);
            this.status = status;
        }
    }

    static final class SelfWriting implements Serializable {
        transient Object hidden;

        private void writeObject(ObjectOutputStream out) throws IOException {
            out.defaultWriteObject();
            out.writeObject(hidden);
        }

        private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
            in.defaultReadObject();
            hidden = in.readObject();
        }
    }

    static final class Replaced implements Serializable {
        final Supplier<String> text;

        Replaced(String text) {
            this.text = () -> text;
        }

        private Object writeReplace() {
            return new Form(text.get());
        }

        record Form(String text) implements Serializable {
            private Object readResolve() {
                return new Replaced(text);
            }
        }
    }

    /** Its hash code depends on a field that is read after the set that holds it. */
    static final class Member {
        Set<Member> group = new HashSet<>();
        Box zone;

        @Override
        public boolean equals(Object other) {
            return other instanceof Member that && Objects.equals(zone, that.zone);
        }

        @Override
        public int hashCode() {
            return Objects.hashCode(zone);
        }
    }

    @Test
    void needsNeitherSerializableNorADefaultConstructor() {
        assertThat(copy(new Money(5, "EUR"))).hasToString("5 EUR");
    }

    @Test
    void aPartialValueLeavesOutTransientFields() {
        Service service = new Service();
        service.name = "b";
        service.listener = () -> {};
        assertRefused(service, "Service.listener is transient");
        assertThat(values.copy(values.encode(service, true).payload()))
                .extracting("name", "listener")
                .containsExactly("b", null);
    }

    @Test
    void everyCopyIsItsOwn() {
        byte[] array = {1};
        Value list = values.encode(new ArrayList<>(List.of(array)));
        Value bytes = values.encode(array);
        array[0] = 2;
        ((byte[]) ((List<?>) values.copy(list.payload())).get(0))[0] = 3;
        ((byte[]) values.copy(bytes.payload()))[0] = 3;
        assertThat(((List<?>) values.copy(list.payload())).get(0)).isEqualTo(new byte[] {1});
        assertThat(values.copy(bytes.payload())).isEqualTo(new byte[] {1});
    }

    @Test
    void keepsCyclesAndSharedReferences() {
        Link parent = new Link(null);
        Link child = new Link(parent);
        List<Link> children = List.of(child, child);
        parent.next = children;

        Link fromParent = copy(parent);
        assertThat(((Link) ((List<?>) fromParent.next).get(0)).next).isSameAs(fromParent);

        List<Link> fromList = copy(children);
        assertThat(fromList.get(0)).isSameAs(fromList.get(1));
        assertThat(((Link) fromList.get(0).next).next).isSameAs(fromList);
    }

    @Test
    void keepsACycleThatOnlyPassesThroughARecord() {
        Link link = new Link(null);
        link.next = new Box(link);
        Link copy = copy(link);
        assertThat(((Box) copy.next).content()).isSameAs(copy);
    }

    @Test
    void refusesACycleThatWouldComeBackBroken() {
        Link link = new Link(null);
        Box box = new Box(link);
        link.next = box;
        assertRefused(box, "cycle");
    }

    @Test
    void keepsACycleThroughTheHashCodeOfAnElement() {
        Member member = new Member();
        member.zone = new Box("a");
        member.group.add(member);
        Member copy = copy(member);
        assertThat(copy.group.contains(copy)).isTrue();
    }

    @Test
    void aNullFieldMayBeOfAnyType() {
        assertThat(copy(new Worker()).idle).isNull();
    }

    @Test
    void keepsExceptions() {
        Rejected original = new Rejected(Status.PAID, new SQLException("no row", "02000", 7));
        original.addSuppressed(new IllegalStateException("also"));
        Rejected copy = copy(original);
        assertThat(copy).hasMessage("rejected").hasSuppressedException(new IllegalStateException("also"));
        assertThat(copy.status).isEqualTo(Status.PAID);
        assertThat(copy.getCause().getStackTrace())
                .isEqualTo(original.getCause().getStackTrace());
        assertThat((Object) copy.getCause()).extracting("message", "SQLState").containsExactly("no row", "02000");
    }

    @Test
    void keepsCollectionsOfOtherLibraries() {
        Tags tags = new Tags();
        tags.owner = "me";
        tags.add(Status.NEW);
        assertThat(copy(tags)).containsExactly(Status.NEW);
        assertThat(copy(tags).owner).isEqualTo("me");

        LinkedCaseInsensitiveMap<Object> row = new LinkedCaseInsensitiveMap<>();
        row.put("Id", 1);
        assertThat(copy(List.of(row)).get(0).get("ID")).isEqualTo(1);

        LinkedMultiValueMap<String, Integer> multi = new LinkedMultiValueMap<>(Map.of("a", List.of(1, 2)));
        assertThat(copy(multi)).isEqualTo(multi);

        ResponseEntity<Object> response = ResponseEntity.ok().eTag("a").body(Samples.order());
        assertThat(copy(response)).isEqualTo(response);
    }

    @Test
    void honoursSerializationMethods() {
        SelfWriting writing = new SelfWriting();
        writing.hidden = List.of(Samples.order(), LocalDate.EPOCH);
        assertThat(copy(writing).hidden).isEqualTo(writing.hidden);
        assertThat(new String(values.encode(writing).payload(), StandardCharsets.US_ASCII))
                .contains(Samples.Line.class.getName());
        assertThat(copy(new Replaced("a")).text.get()).isEqualTo("a");
    }

    @Test
    void refusesWhatIsNotData() {
        Supplier<String> lambda = (Supplier<String> & Serializable) () -> "secret";
        Object proxy = Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {Runnable.class}, (self, method, arguments) -> null);
        assertRefused(lambda, "it is a lambda");
        assertRefused(new Link(List.of("secret", lambda)), "at Link.next[] is a lambda");
        assertRefused(new TreeSet<>(Comparator.comparing(String::length)), "is a lambda");
        assertRefused(new Box(proxy), "is a proxy");
        assertRefused(new Box(new Thread()), "java.lang.Thread");
        assertRefused(new Thread() {}, "extends java.lang.Thread");
        assertRefused(Stream.of("secret"), "java.util.stream");
        assertRefused(new Box(InputStream.nullInputStream()), "java.io.InputStream");
        assertRefused(Map.of("secret", new CompletableFuture<>()), "CompletableFuture");
        assertRefused(new URISyntaxException("secret", "bad"), "getMessage()");
        assertRefused(ByteBuffer.allocate(1), "ByteBuffer");

        Properties defaults = new Properties();
        defaults.setProperty("secret", "secret");
        assertRefused(new Properties(defaults), "has defaults");

        SelfWriting writing = new SelfWriting();
        writing.hidden = lambda;
        assertRefused(writing, "Lambda");
    }

    @Test
    void onlyDeeplyImmutableValuesMayBeShared() {
        for (Object value : List.of(
                "a",
                Status.PAID,
                Samples.order(),
                new Money(1, "EUR"),
                Optional.of(Map.of(LocalDate.EPOCH, Set.of(new Box(null)))))) {
            assertImmutable(value, true, true);
        }
        for (Object value : List.of(
                new byte[0],
                new ArrayList<>(),
                Arrays.asList(1),
                new Link(null),
                new Box(new Box(new int[1])),
                List.of(1, new BitSet()),
                Map.of(1, new Link(null)),
                Optional.of(new BitSet()),
                new IllegalStateException(),
                new PageImpl<>(List.of(1)),
                Collections.unmodifiableList(List.of(new Link(null))))) {
            assertImmutable(value, false, false);
        }
        assertImmutable(new Box(Collections.unmodifiableList(new ArrayList<>(List.of(1)))), false, true);
    }

    private static void assertImmutable(Object value, boolean written, boolean decoded) {
        Value encoded = values.encode(value);
        assertThat(encoded.immutable()).as("%s as written", value).isEqualTo(written);
        assertThat(values.decode(encoded.payload()).immutable())
                .as("%s as read", value)
                .isEqualTo(decoded);
    }

    private static void assertRefused(Object value, String reason) {
        assertThatExceptionOfType(UncacheableException.class)
                .isThrownBy(() -> values.encode(value))
                .withMessageContainingAll(value.getClass().getName(), reason)
                .withMessageNotContaining("secret")
                .matches(refusal -> !refusal.pastLimit());
    }

    @SuppressWarnings("unchecked") // A copy is of the same kind.
    private static <T> T copy(T value) {
        return (T) values.decode(values.encode(value).payload()).object();
    }
}
