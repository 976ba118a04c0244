package io.nearcache.internal.codec.key;

import java.lang.ref.WeakReference;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the outline of a local key leaves out, in the order in which it was met. */
final class OpaqueParts {

    private final List<Object> parts;
    private final List<ByIdentity> weak;
    private final Locality locality;
    private final @Nullable Key twin;
    private final boolean incomparable;

    OpaqueParts(
            List<Object> parts, List<ByIdentity> weak, Locality locality, @Nullable Key twin, boolean incomparable) {
        this.parts = List.copyOf(parts);
        this.weak = List.copyOf(weak);
        this.locality = locality;
        this.twin = twin;
        this.incomparable = incomparable;
    }

    @Nullable
    Key twin() {
        return twin;
    }

    OpaqueParts inScope(@Nullable String scope) {
        return twin == null ? this : new OpaqueParts(parts, weak, locality, twin.inScope(scope), incomparable);
    }

    boolean isIncomparable() {
        return incomparable;
    }

    Locality locality() {
        return locality;
    }

    boolean isGone() {
        for (ByIdentity part : weak) {
            if (part.refersTo(null)) {
                return true;
            }
        }
        return false;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof OpaqueParts that && parts.equals(that.parts);
    }

    @Override
    public int hashCode() {
        return parts.hashCode();
    }

    /** A part that equals only itself. Once nobody else holds it, nobody can ask for it. */
    static final class ByIdentity extends WeakReference<Object> {

        private final int hash;

        ByIdentity(Object part) {
            super(part);
            this.hash = System.identityHashCode(part);
        }

        @Override
        public boolean equals(@Nullable Object other) {
            Object part = get();
            return this == other || (part != null && other instanceof ByIdentity that && that.refersTo(part));
        }

        @Override
        public int hashCode() {
            return hash;
        }
    }

    /** A part that is compared by its own {@code equals}, with the hash code that it had when the key was made. */
    record ByEquals(Object part, int hash) {

        static @Nullable ByEquals of(Object part) {
            try {
                return new ByEquals(part, part.hashCode());
            } catch (RuntimeException | StackOverflowError noHashCode) {
                return null;
            }
        }

        @Override
        public boolean equals(@Nullable Object other) {
            try {
                return other instanceof ByEquals that
                        && hash == that.hash
                        && (part == that.part || (part.equals(that.part) && that.part.equals(part)));
            } catch (RuntimeException | StackOverflowError incomparable) {
                return false;
            }
        }

        @Override
        public int hashCode() {
            return hash;
        }
    }
}
