package io.nearcache.internal.codec;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Objects;
import lombok.AllArgsConstructor;
import lombok.Data;
import lombok.EqualsAndHashCode;
import org.apache.commons.lang3.Strings;
import org.apache.commons.lang3.builder.EqualsBuilder;
import org.apache.commons.lang3.builder.EqualsExclude;

/** Classes with an {@code equals} of their own, as people and tools write it. */
@SuppressWarnings({
    "EqualsGetClass",
    "ReferenceEquality",
    "EqualsHashCode",
    "UnusedVariable",
    "PatternMatchingInstanceof"
})
final class KeySamples {

    private KeySamples() {}

    /** A constant hash code leaves all the work to {@code equals}. */
    abstract static class Colliding {
        @Override
        public int hashCode() {
            return 1;
        }
    }

    @AllArgsConstructor
    static final class Tenanted extends Colliding {
        transient Object tenant;
        long id;
        Object note;

        @Override
        public boolean equals(Object other) {
            return other instanceof Tenanted that && id == that.id && Objects.equals(tenant, that.tenant);
        }
    }

    /** As JHipster's key generator has it. */
    static final class PrefixedKey {
        private final String prefix;
        private final transient Object[] params;
        private final int hashCodeValue;

        PrefixedKey(String prefix, Object... params) {
            this.prefix = prefix;
            this.params = params;
            this.hashCodeValue = 31 * prefix.hashCode() + Arrays.deepHashCode(params);
        }

        @Override
        public boolean equals(Object other) {
            return this == other
                    || (other instanceof PrefixedKey
                            && prefix.equals(((PrefixedKey) other).prefix)
                            && Arrays.deepEquals(params, ((PrefixedKey) other).params));
        }

        @Override
        public int hashCode() {
            return hashCodeValue;
        }
    }

    @AllArgsConstructor
    static class Exact extends Colliding {
        Object name;
        double weight;
        float share;
        int[] marks;

        @Override
        public boolean equals(Object obj) {
            if (this == obj) {
                return true;
            }
            if (obj == null || getClass() != obj.getClass()) {
                return false;
            }
            Exact other = (Exact) obj;
            if (name == null) {
                if (other.name != null) {
                    return false;
                }
            } else if (!name.equals(other.name)) {
                return false;
            }
            return Double.doubleToLongBits(weight) == Double.doubleToLongBits(other.weight)
                    && Float.compare(other.share, share) == 0
                    && Arrays.equals(marks, other.marks);
        }
    }

    static final class ExactChild extends Exact {
        ExactChild(Object name) {
            super(name, 0, 0, null);
        }
    }

    @AllArgsConstructor
    static class Open extends Colliding {
        Object id;

        Object getId() {
            return id;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Open && getId() != null && getId().equals(((Open) other).getId());
        }
    }

    static final class OpenChild extends Open {
        final Object extra;

        OpenChild(Object id, Object extra) {
            super(id);
            this.extra = extra;
        }
    }

    static final class OtherGetter extends Open {
        final Object code;

        OtherGetter(Object id, Object code) {
            super(id);
            this.code = code;
        }

        @Override
        Object getId() {
            return code;
        }
    }

    @Data
    @AllArgsConstructor
    static class Generated {
        private Object name;
        private boolean active;
        private double weight;
        private String[] tags;

        @EqualsAndHashCode.Exclude
        private Object note;
    }

    @EqualsAndHashCode(callSuper = true, onlyExplicitlyIncluded = true)
    static final class GeneratedChild extends Generated {
        @EqualsAndHashCode.Include
        private final transient Object tenant;

        GeneratedChild(Object name, Object tenant) {
            super(name, true, 0, null, null);
            this.tenant = tenant;
        }
    }

    /** Equals its parent, since it does not override {@code canEqual}. */
    static final class GeneratedHeir extends Generated {
        GeneratedHeir(Object name) {
            super(name, true, 0, null, null);
        }
    }

    /** Its method has 2^24 paths that end in {@code true}. */
    @EqualsAndHashCode
    static final class Wide {
        String a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x;

        Wide(String x) {
            this.x = x;
        }
    }

    @AllArgsConstructor
    static final class Built extends Colliding {
        Object name;
        double weight;
        Object note;

        @Override
        public boolean equals(Object other) {
            if (!(other instanceof Built that)) {
                return false;
            }
            EqualsBuilder builder = new EqualsBuilder().append(name, that.name);
            builder.append(weight, that.weight);
            return builder.isEquals();
        }
    }

    @AllArgsConstructor
    static class Reflected extends Colliding {
        Object name;
        double weight;
        transient Object cached;

        @EqualsExclude
        Object comment;

        Object note;

        @Override
        public boolean equals(Object other) {
            return EqualsBuilder.reflectionEquals(this, other, "note", "absent");
        }
    }

    /** It hides a field of its parent, and both count. */
    @SuppressWarnings("HidingField")
    static final class ReflectedChild extends Reflected {
        final Object name;

        ReflectedChild(Object parentName, Object name) {
            super(parentName, 0, null, null, null);
            this.name = name;
        }
    }

    /** Equals its parent, since it adds no field. */
    static final class ReflectedHeir extends Reflected {
        ReflectedHeir(Object name) {
            super(name, 0, null, null, null);
        }
    }

    @AllArgsConstructor
    static final class ReflectedTransient extends Colliding {
        transient Object tenant;

        @Override
        public boolean equals(Object other) {
            return EqualsBuilder.reflectionEquals(other, this, true);
        }
    }

    @AllArgsConstructor
    static final class Roundabout extends Colliding {
        String name;
        String code;
        Character grade;

        @Override
        public boolean equals(Object other) {
            if (Objects.isNull(other) || !Roundabout.class.isAssignableFrom(other.getClass())) {
                return false;
            }
            Roundabout that = Roundabout.class.cast(other);
            return Strings.CS.equals(name, that.name)
                    && code.compareTo(that.code) == 0
                    && new EqualsBuilder()
                            .append(grade.charValue(), that.grade.charValue())
                            .build();
        }
    }

    record Priced(double weight, BigDecimal price, Object note) {
        @Override
        public boolean equals(Object other) {
            return other instanceof Priced that && weight == that.weight() && price.compareTo(that.price) == 0;
        }

        @Override
        public int hashCode() {
            return 1;
        }
    }

    @AllArgsConstructor
    static final class Pointing extends Colliding {
        Object target;
        Object array;

        @Override
        public boolean equals(Object other) {
            return other instanceof Pointing that && target == that.target && Objects.equals(array, that.array);
        }
    }

    @AllArgsConstructor
    static final class Either extends Colliding {
        Object left;
        Object right;

        @Override
        public boolean equals(Object other) {
            return other instanceof Either that
                    && (Objects.equals(left, that.left) || Objects.equals(right, that.right));
        }
    }

    @AllArgsConstructor
    static final class Crossed extends Colliding {
        Object left;
        Object right;

        @Override
        public boolean equals(Object other) {
            return other instanceof Crossed that
                    && Objects.equals(left, that.right)
                    && Objects.equals(right, that.left);
        }
    }

    /** Equal by id once it has one, and until then by name. */
    @AllArgsConstructor
    static final class Fallback extends Colliding {
        Object id;
        Object name;

        @Override
        public boolean equals(Object other) {
            return other instanceof Fallback that
                    && Objects.equals(id, that.id)
                    && (id != null || Objects.equals(name, that.name));
        }
    }

    @AllArgsConstructor
    static final class Folded extends Colliding {
        String name;

        @Override
        public boolean equals(Object other) {
            return other instanceof Folded that && name.equalsIgnoreCase(that.name);
        }
    }

    static final class Hashed extends Colliding {
        final Object name;
        final int hash;

        Hashed(Object name) {
            this.name = name;
            this.hash = name.hashCode();
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Hashed that && hash == that.hash && name.equals(that.name);
        }
    }
}
