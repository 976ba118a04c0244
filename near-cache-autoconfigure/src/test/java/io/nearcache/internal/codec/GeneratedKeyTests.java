package io.nearcache.internal.codec;

import static io.nearcache.internal.codec.KeyAssertions.assertShared;
import static io.nearcache.internal.codec.KeyAssertions.printable;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.auto.value.AutoOneOf;
import com.google.auto.value.AutoValue;
import com.google.auto.value.extension.memoized.Memoized;
import io.nearcache.internal.codec.key.KeyCodec;
import java.time.DayOfWeek;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.immutables.value.Value;
import org.junit.jupiter.api.Test;

/** Keys whose classes AutoValue and Immutables generate in this build. */
@SuppressWarnings({"AutoValueImmutableFields", "AutoValueSubclassLeaked", "AutoValueConstructorOrderChecker"})
class GeneratedKeyTests {

    interface Named<T> {
        T name();
    }

    @AutoValue
    abstract static class Search implements Named<String> {

        abstract double weight();

        abstract Optional<List<Integer>> pages();

        @SuppressWarnings("mutable")
        abstract byte[] cursor();

        @Memoized
        String folded() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    @AutoValue
    abstract static class Shift {

        abstract DayOfWeek day();

        @Memoized
        @Override
        public abstract int hashCode();
    }

    @AutoOneOf(Choice.Kind.class)
    abstract static class Choice {

        enum Kind {
            ID,
            POSITION
        }

        abstract Kind kind();

        abstract int id();

        abstract int position();
    }

    @Value.Immutable
    interface Filter {

        Optional<String> text();

        @Value.Auxiliary
        String note();
    }

    @Value.Immutable(prehash = true)
    interface Prehashed {
        DayOfWeek day();
    }

    @Value.Immutable(lazyhash = true)
    interface LazilyHashed {
        DayOfWeek day();
    }

    @Test
    void autoValue() {
        assertShared(() -> {
            Search used = search("a", 0, 1);
            assertThat(used.folded()).isEqualTo("a");
            return List.of(
                    used,
                    search("a", 0, 1),
                    search("A", 0, 1),
                    search("a", -0.0, 1),
                    search("a", Double.NaN, 1),
                    search("a", 0, 2),
                    AutoOneOf_GeneratedKeyTests_Choice.id(1),
                    AutoOneOf_GeneratedKeyTests_Choice.id(2),
                    AutoOneOf_GeneratedKeyTests_Choice.position(1));
        });
    }

    @Test
    void immutables() {
        assertShared(() -> List.of(
                ImmutableFilter.builder().note("x").build(),
                ImmutableFilter.builder().note("x").text("a").build(),
                ImmutableFilter.builder().note("y").text("a").build()));
    }

    @Test
    void aHashCodeOfTheComparedFieldsIsLeftOut() {
        assertShared(() -> {
            Object hashed =
                    ImmutableLazilyHashed.builder().day(DayOfWeek.MONDAY).build();
            assertThat(hashed).hasSameHashCodeAs(hashed);
            return List.of(
                    hashed,
                    ImmutableLazilyHashed.builder().day(DayOfWeek.MONDAY).build(),
                    ImmutableLazilyHashed.builder().day(DayOfWeek.FRIDAY).build(),
                    ImmutablePrehashed.builder().day(DayOfWeek.MONDAY).build(),
                    ImmutablePrehashed.builder().day(DayOfWeek.FRIDAY).build(),
                    new AutoValue_GeneratedKeyTests_Shift(DayOfWeek.MONDAY),
                    new AutoValue_GeneratedKeyTests_Shift(DayOfWeek.FRIDAY));
        });
        KeyCodec codec = new KeyCodec();
        assertThat(List.of(
                        ImmutablePrehashed.builder().day(DayOfWeek.MONDAY).build(),
                        ImmutableLazilyHashed.builder().day(DayOfWeek.MONDAY).build(),
                        new AutoValue_GeneratedKeyTests_Shift(DayOfWeek.MONDAY)))
                .extracting(key -> codec.text(codec.encode(key)))
                .containsOnly("MONDAY");
    }

    @Test
    void goldenBytes() {
        String name = Choice.class.getName();
        String kind = Choice.Kind.class.getName();

        assertThat(printable(new KeyCodec().encode(AutoOneOf_GeneratedKeyTests_Choice.id(7))))
                .isEqualTo("<1><2>" + (char) name.length() + name + "<2><4>id()<18><1>7<6>kind()<1>"
                        + (char) kind.length() + kind + "<2>ID");
    }

    private static Search search(String name, double weight, int cursor) {
        return new AutoValue_GeneratedKeyTests_Search(
                name, weight, Optional.of(List.of(1)), new byte[] {(byte) cursor});
    }
}
