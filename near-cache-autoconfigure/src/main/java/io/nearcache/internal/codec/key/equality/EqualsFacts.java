package io.nearcache.internal.codec.key.equality;

import java.lang.reflect.Member;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The symbols that stand for values while an {@code equals} is followed, and the little that is assumed about them: how
 * one field stands in the two objects, and whether they pass one {@link TypeTest}. A question about anything else stops the
 * run, so that {@link EqualsProof} can try each answer.
 */
record EqualsFacts(
        @Nullable Member field, Relation relation, @Nullable TypeTest test, boolean passed) {

    static final EqualsFacts NONE = new EqualsFacts(null, Relation.SAME, null, false);

    /** The two objects that are compared, which are never one. */
    enum Side {
        THIS,
        OTHER
    }

    /** Values of which little is known. An {@code int} or a string that is known stands for itself. */
    enum Vague {
        NULL,
        NOT_ZERO,
        /** {@code Strings.CS} of commons-lang. */
        CASE_SENSITIVE,
        CONSTANT
    }

    /** The value of a field or an accessor, after the conversion with this name, which loses nothing, or after none. */
    record Read(Side side, Member field, String conversion) {}

    record ClassOf(Side side) {}

    /** An {@code EqualsBuilder} and its answer so far. */
    record Tally(boolean equal) {}

    /** An array of constant strings, as far as it is filled. */
    record Names(List<String> names) {}

    /** That an object is an instance of a type, or, if exact, of no subclass either. */
    record TypeTest(Class<?> type, boolean exact) {}

    /** Ends a run: with the field or type test that was asked about, or with a {@link Verdict}. */
    static final class Stop extends RuntimeException {

        private static final long serialVersionUID = 1L;

        final transient Object reason;

        Stop(Object reason) {
            super(null, null, false, false);
            this.reason = reason;
        }
    }

    enum Verdict {
        EQUAL,
        /** It returned {@code false}, or threw. */
        UNEQUAL,
        UNPROVABLE
    }

    static Stop unprovable() {
        return new Stop(Verdict.UNPROVABLE);
    }

    private Relation of(Member asked) {
        if (!asked.equals(field)) {
            throw new Stop(asked);
        }
        return relation;
    }

    boolean passes(TypeTest asked) {
        if (!asked.equals(test)) {
            throw new Stop(asked);
        }
        return passed;
    }

    boolean isNull(Object value) {
        if (value instanceof Read read && !Relation.typeOf(read.field()).isPrimitive()) {
            return isAbsent(read);
        }
        return value == Vague.NULL;
    }

    boolean isZero(Object value) {
        if (value instanceof Read read && StoredHashes.isHash(read.field())) {
            return isAbsent(read);
        }
        return value != Vague.NOT_ZERO && number(value) == 0;
    }

    private boolean isAbsent(Read read) {
        Relation known = of(read.field());
        return known == Relation.BOTH_NULL
                || known == (read.side() == Side.THIS ? Relation.THIS_NULL : Relation.OTHER_NULL);
    }

    static int number(Object value) {
        if (value instanceof Integer known) {
            return known;
        }
        throw unprovable();
    }

    void requireNonNull(Object value) {
        if (isNull(value)) {
            throw new Stop(Verdict.UNEQUAL);
        }
    }

    /** Returns how two values stand, which have to be one field of the two objects. */
    Relation between(Object left, Object right) {
        if (left instanceof Read one
                && right instanceof Read two
                && one.side() != two.side()
                && one.field().equals(two.field())
                && one.conversion().equals(two.conversion())) {
            return of(one.field());
        }
        throw unprovable();
    }

    /** Answers {@code ==} on references. */
    boolean areIdentical(Object left, Object right, Class<?> type) {
        if (left == Vague.NULL || right == Vague.NULL) {
            return isNull(left) && isNull(right);
        }
        if (left instanceof Side && right instanceof Side) {
            return left == right;
        }
        if (left instanceof Read read && read.conversion().isEmpty()) {
            Relation known = between(left, right);
            return known == Relation.SAME || known == Relation.BOTH_NULL;
        }
        if (isClassTest(left, right, type) || isClassTest(right, left, type)) {
            return passes(new TypeTest(type, true));
        }
        throw unprovable();
    }

    private static boolean isClassTest(Object tested, Object wanted, Class<?> type) {
        return tested.equals(new ClassOf(Side.OTHER)) && (wanted.equals(new ClassOf(Side.THIS)) || wanted == type);
    }

    /** Answers {@code Objects.equals}. */
    boolean areEqual(Object left, Object right, Class<?> type) {
        if (left instanceof Side) {
            throw unprovable();
        }
        return left instanceof Read ? between(left, right).isEqual() : areIdentical(left, right, type);
    }

    /** Answers {@code Objects.deepEquals}. */
    boolean areDeeplyEqual(Object left, Object right) {
        Relation known = between(left, right);
        return known.isEqual() || (known == Relation.ALIKE && !Relation.isDecimal(((Read) left).field()));
    }
}
