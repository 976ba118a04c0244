package io.nearcache.internal.codec;

import static io.nearcache.internal.codec.KeyAssertions.assertLocal;
import static io.nearcache.internal.codec.KeyAssertions.assertShared;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.internal.codec.KeySamples.Colliding;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.RandomAccess;
import lombok.AllArgsConstructor;
import org.junit.jupiter.api.Test;

/** Classes whose {@code equals} goes through accessors, or looks at a hash code first. */
@SuppressWarnings({"EqualsHashCode", "UnusedVariable", "SuperCallToObjectMethod"})
class AccessorKeyTests {

    private final KeyCodec codec = new KeyCodec();

    interface Place {

        String city();

        int zone();
    }

    abstract static class AbstractPlace extends Colliding implements Place {
        @Override
        public boolean equals(Object other) {
            return other instanceof Place that && Objects.equals(city(), that.city()) && zone() == that.zone();
        }
    }

    record Stored(int zone, String city, String note) implements Place {
        @Override
        public boolean equals(Object other) {
            if (other instanceof Stored same) {
                return zone == same.zone && Objects.equals(city, same.city);
            }
            return other instanceof Place that && zone == that.zone() && Objects.equals(city, that.city());
        }

        @Override
        public int hashCode() {
            return 1;
        }
    }

    @AllArgsConstructor
    static final class Derived extends AbstractPlace {
        final String label;

        @Override
        public String city() {
            return label.trim();
        }

        @Override
        public int zone() {
            return 1;
        }
    }

    /** Its city depends on more than its fields. */
    @AllArgsConstructor
    static final class Localized extends AbstractPlace {
        final String label;

        @Override
        public String city() {
            return label.toLowerCase(Locale.getDefault());
        }

        @Override
        public int zone() {
            return 1;
        }
    }

    /** It equals the other places, but not every one of its own class. */
    record Surveyed(String city, int zone, int survey) implements Place {
        @Override
        public boolean equals(Object other) {
            return other instanceof Place that
                    && city.equals(that.city())
                    && zone == that.zone()
                    && (!(other instanceof Surveyed same) || survey == same.survey);
        }

        @Override
        public int hashCode() {
            return 1;
        }
    }

    /** As the AWS SDK has it, where the class of a list tells whether it was set. */
    @AllArgsConstructor
    static final class Request extends Colliding {
        final List<String> names;
        final String region;

        boolean hasNames() {
            return names instanceof RandomAccess && !(names instanceof ArrayList);
        }

        List<String> names() {
            return Collections.unmodifiableList(names);
        }

        Optional<String> region() {
            return Optional.ofNullable(region);
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Request that
                    && hasNames() == that.hasNames()
                    && names().equals(that.names())
                    && region().equals(that.region());
        }
    }

    static final class Counting extends Colliding {
        int reads;

        int zero() {
            return reads++ / Integer.MAX_VALUE;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Counting that && zero() == that.zero();
        }
    }

    @AllArgsConstructor
    static final class Configured extends Colliding {
        static int divisor = 10;
        final int amount;

        int bracket() {
            return amount / divisor;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Configured that && bracket() == that.bracket();
        }
    }

    /** Its hash code is all that tells two tenants apart. */
    static final class HashedMore {
        final String name;
        final String tenant;
        private final int hash;

        HashedMore(String name, String tenant) {
            this.name = name;
            this.tenant = tenant;
            this.hash = computeHash();
        }

        private int computeHash() {
            return name.hashCode() + tenant.hashCode();
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof HashedMore that && hash == that.hash && name.equals(that.name);
        }

        @Override
        public int hashCode() {
            return hash;
        }
    }

    @AllArgsConstructor
    static final class HashedByIdentity {
        final String name;

        @Override
        public boolean equals(Object other) {
            return other instanceof HashedByIdentity that && hashCode() == that.hashCode() && name.equals(that.name);
        }

        @Override
        public int hashCode() {
            return name.hashCode() + super.hashCode();
        }
    }

    interface Coded {
        String code();
    }

    /** Another implementation with the same code could have another hash code, and so be unequal. */
    record HashedCode(String code) implements Coded {
        @Override
        public boolean equals(Object other) {
            return other instanceof Coded that && hashCode() == that.hashCode() && code.equals(that.code());
        }

        @Override
        public int hashCode() {
            return code.hashCode();
        }
    }

    @Test
    void implementationsOfOneTypeAreOneKeyIfTheyAreEqual() {
        assertShared(() -> List.of(
                new Stored(1, "a", "x"),
                new Stored(1, "a", "y"),
                new Stored(2, "a", "x"),
                new Stored(1, null, "x"),
                new Derived(" a"),
                new Derived("a "),
                new Derived("b")));
    }

    @Test
    void anUnprovenImplementationIsLocalAndEvictsTheProvenOnes() {
        assertLocal(() -> List.of(new Localized("A"), new Localized("a"), new Localized("b")));
        assertLocal(() -> List.of(new Surveyed("a", 1, 1), new Surveyed("a", 1, 2)));
        Key shared = codec.encode(new Stored(1, "a", "x"));
        for (Place place : List.of(new Localized("A"), new Surveyed("a", 1, 1))) {
            assertThat(codec.encode(place).equivalents()).containsExactly(shared);
            assertThat(codec.encode(place).aliases()).contains(shared);
        }
    }

    @Test
    void anAccessorThatFollowsFromTheFieldsCountsByItsResult() {
        assertShared(() -> List.of(
                new Request(List.of(), null),
                new Request(new ArrayList<>(), null),
                new Request(List.of("a"), null),
                new Request(List.of("a"), "eu")));
    }

    @Test
    void anAccessorThatChangesOrReadsOtherStateDoesNot() {
        assertLocal(() -> List.of(new Counting(), new Configured(1), new Configured(2), new Configured(11)));
    }

    @Test
    void aHashCodeOfMoreThanTheComparedFieldsKeepsAKeyLocal() {
        assertLocal(() -> List.of(new HashedMore("a", "x"), new HashedMore("a", "y"), new HashedByIdentity("a")));
        assertLocal(() -> List.of(new HashedCode("a"), new HashedCode("b")));
    }
}
