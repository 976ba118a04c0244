package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.junit.jupiter.api.Named.named;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ListMultimap;
import io.nearcache.internal.codec.FaithfulCopyTests.Doubling;
import io.nearcache.internal.codec.FaithfulCopyTests.Prefixing;
import io.nearcache.internal.codec.FaithfulCopyTests.WithDefaults;
import io.nearcache.internal.codec.value.Values;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import kotlin.Lazy;
import kotlin.LazyKt;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** An object is held to its original also where only another class's serialization methods lead to it. */
class SerialFormContentsTests {

    private static final Values values = Samples.values();

    static final class Envelope implements Serializable {
        transient Object content;

        Envelope(Object content) {
            this.content = content;
        }

        private void writeObject(ObjectOutputStream out) throws IOException {
            out.writeObject(content);
        }

        private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
            content = in.readObject();
            if (content instanceof Visit visit) {
                visit.active = false;
            }
        }
    }

    static final class Visit {
        boolean active = true;
    }

    /** Each puts an object into a holder, and takes it out of a copy of that. */
    static List<Named<UnaryOperator<Object>>> holders() {
        return List.of(
                named("ImmutableList", through(ImmutableList::of, list -> list.get(0))),
                named("ImmutableMap", through(part -> ImmutableMap.of("k", part), map -> map.get("k"))),
                named("Multimap", through(SerialFormContentsTests::multimap, map -> map.get("k")
                        .get(0))),
                named("Kotlin's lazy", through(part -> LazyKt.lazy(() -> part), Lazy::getValue)),
                named("writeObject", through(Envelope::new, envelope -> envelope.content)));
    }

    @ParameterizedTest
    @MethodSource("holders")
    void aSubclassOfACollectionKeepsItsElements(UnaryOperator<Object> holder) {
        Prefixing prefixing = new Prefixing();
        prefixing.put("a", 1);

        assertThat(holder.apply(new WithDefaults())).isEqualTo(List.of("default"));
        assertThat(holder.apply(prefixing)).isEqualTo(Map.of("x-a", 1));
    }

    @ParameterizedTest
    @MethodSource("holders")
    void aMapKeepsItsAccessOrder(UnaryOperator<Object> holder) {
        Map<String, Integer> recent = new LinkedHashMap<>(4, 0.75f, true);
        recent.put("a", 1);
        recent.put("b", 2);

        Map<?, ?> copy = (Map<?, ?>) holder.apply(recent);

        assertThat(copy.get("a")).isEqualTo(1);
        assertThat(copy).hasToString("{b=2, a=1}");
    }

    @ParameterizedTest
    @MethodSource("holders")
    void aWrapperStillIgnoresCase(UnaryOperator<Object> holder) {
        Map<String, Integer> anyCase = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        anyCase.put("a", 1);

        assertThat(((Map<?, ?>) holder.apply(Collections.unmodifiableMap(anyCase))).get("A"))
                .isEqualTo(1);
    }

    @ParameterizedTest
    @MethodSource("holders")
    void aRecordWhoseConstructorChangesItIsRefused(UnaryOperator<Object> holder) {
        assertThatExceptionOfType(UncacheableException.class)
                .isThrownBy(() -> holder.apply(new Doubling(1)))
                .withMessageContaining("would be different");
    }

    @Test
    void whatTheHolderItselfChangesIsTrusted() {
        Object copy = through(Envelope::new, envelope -> envelope.content).apply(new Visit());

        assertThat(((Visit) copy).active).isFalse();
    }

    private static ListMultimap<String, Object> multimap(Object part) {
        ListMultimap<String, Object> map = ArrayListMultimap.create();
        map.put("k", part);
        return map;
    }

    @SuppressWarnings("unchecked") // A copy is of the same kind.
    private static <H> UnaryOperator<Object> through(Function<Object, H> hold, Function<H, Object> take) {
        return part -> take.apply(
                (H) values.decode(values.encode(hold.apply(part)).payload()).object());
    }
}
