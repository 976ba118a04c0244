package io.nearcache.internal.engine;

import io.nearcache.internal.change.Basis;
import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.coherence.RecentWrites;
import io.nearcache.internal.near.Tag;
import io.nearcache.internal.remote.entry.Lease;
import io.nearcache.internal.remote.entry.Lifespan;
import io.nearcache.internal.remote.entry.SharedEntries;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A value on its way into the cache, from a load or a put. Its times are readings of {@link System#nanoTime()}. */
final class Draft {

    final Key key;
    final Value value;
    final Terms terms;
    final Lifespan span;

    /** The token that its entry will have, so that a result which encloses it need not wait for that. */
    final long token;

    /** Absent for a put that goes over whatever is there. */
    final @Nullable Basis basis;

    /** The write that it is part of, if it is no mere fill. */
    RecentWrites.@Nullable Open write;

    /** Stands in for the basis of a put that has none, as far as its tags go. */
    @Nullable
    Basis sincePut;

    /** Whether it takes the place of a live value, as a refresh does. That is a write, since others have copies. */
    boolean replacesValue;

    boolean keptNear = true;
    boolean keepsAge;

    /** Whether its caller has to know the outcome. */
    boolean awaited;

    @Nullable
    Lease lease;

    long leasedBy;

    // What the store found.
    @Nullable
    List<Tag> tags;

    Outcome outcome = Outcome.UNANSWERED;

    Draft(Key key, Value value, Terms terms, Lifespan span, @Nullable Basis basis) {
        this.key = key;
        this.value = value;
        this.terms = terms;
        this.span = span;
        this.token = SharedEntries.newToken(span);
        this.basis = basis;
    }

    List<String> tagNames() {
        return Objects.requireNonNullElse(terms.tags(), List.of());
    }

    /** Returns its tags, which count as evicted if it never held their tokens. */
    @Nullable
    List<Tag> tagsOrEnded() {
        if (tags != null || terms.tags() == null) {
            return tags;
        }
        List<Tag> ended = tagNames().stream().map(Tag::new).toList();
        ended.forEach(Tag::end);
        return ended;
    }

    /** Tells whether its work began before its lease, or it has none. */
    boolean precedesLease() {
        return basis != null && (lease == null || basis.start() - leasedBy < 0);
    }

    boolean readsOthers() {
        return basis != null && !(tagNames().isEmpty() && reads().isEmpty());
    }

    List<ReadSet.Read> reads() {
        return basis == null ? List.of() : basis.reads().summary().reads();
    }

    /** Returns the token of an entry that it depends on and that is still to be stored, or else zero. */
    long tokenAhead(String name) {
        return basis == null ? 0 : basis.reads().summary().dependencies().getOrDefault(name, 0L);
    }

    /** Tells whether a write could have outdated it, and yet have left its lease. */
    boolean needsLog() {
        return precedesLease() || readsOthers();
    }

    enum Outcome {
        STORED,
        /** Something that it was built from has been written. */
        OUTDATED,
        /** Its lease is gone, to a write or to another load. */
        OVERTAKEN,
        UNANSWERED
    }
}
