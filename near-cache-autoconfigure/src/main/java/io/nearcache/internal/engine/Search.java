package io.nearcache.internal.engine;

import io.nearcache.internal.change.Terms;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.diagnosis.MethodUsage;
import io.nearcache.internal.diagnosis.MissReason;
import io.nearcache.internal.near.Guard;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.near.Tag;
import io.nearcache.internal.remote.entry.Lease;
import io.nearcache.internal.remote.entry.Lifespan;
import io.nearcache.internal.remote.entry.Lookup;
import io.nearcache.internal.remote.entry.Lookup.Found;
import io.nearcache.internal.remote.entry.Lookup.Leased;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** What one caller has found for a key in the two tiers: a value, a value that is due for its refresh, a lease, or nothing. */
final class Search implements Expectation {

    /** How long a refresh that gave no value keeps the next one on this instance away. */
    private static final long REFRESH_PAUSE_NANOS = TimeUnit.SECONDS.toNanos(1);

    final Key key;

    Expectation expectation;

    /** Those of a value that was refused. Its successor has them too, so that two methods that share a key do not take turns at it. */
    private List<String> refusedTags = List.of();

    @Nullable
    Hit hit;

    /** The value that others are served while this caller refreshes it. */
    @Nullable
    Hit current;

    /** The right to store a value, which a value that was found gives too. */
    @Nullable
    Lease lease;

    @Nullable
    Found inCluster;

    /** Tells one load or put that it met elsewhere from the next. It is zero if it met none. */
    long otherHolder;

    private final NearTier near;
    private @Nullable Guard refreshed;
    private boolean refusedAny;

    Search(NearTier near, Key key, Expectation expectation) {
        this.near = near;
        this.key = key;
        this.expectation = expectation;
    }

    @Override
    public boolean accepts(Hit found) {
        boolean accepted = expectation.accepts(found);
        refusedTags = accepted ? refusedTags : found.tags();
        refusedAny |= !accepted;
        return accepted;
    }

    @Override
    public boolean needsAge() {
        return expectation.needsAge();
    }

    /** Takes a near copy as the hit, and tells whether there was one. */
    boolean findNear() {
        Hit copy = near.hit(key);
        hit = copy == null || !accepts(copy) ? null : copy;
        return hit != null;
    }

    /** Takes a value that another caller of this process has, if it is as expected. Tells whether it did. */
    boolean findAt(Value value, Lifespan span, @Nullable List<Tag> tags) {
        Hit other = near.handOut(value, span, tags);
        hit = accepts(other) ? other : null;
        return hit != null;
    }

    /** Takes the cluster's answer. Returns where a result may go, or {@code null} if the caller has a value and needs none. */
    @Nullable
    Destination take(SharedTier.Answer answer) {
        Lookup lookup = answer.lookup();
        if (lookup instanceof Found found) {
            inCluster = found;
            hit = near.hitOf(found.value().object(), found.span(), answer.tags());
            lease = found.asLease();
        } else if (lookup instanceof Leased leased) {
            inCluster = leased.current();
            current = inCluster != null
                    ? near.hitOf(inCluster.value().object(), inCluster.span(), answer.tags())
                    : current;
            lease = leased.lease();
            return Destination.CLUSTER;
        } else if (current == null) {
            otherHolder = lookup instanceof Lookup.Nothing nothing ? nothing.holder() : 0;
            return lookup instanceof Lookup.Nothing ? Destination.CALLER : Destination.PROVISIONAL;
        }
        dropRefresh();
        return null;
    }

    /** Gives the near hit up if it is due for a refresh that no other caller here has taken on, and tells whether it did. */
    boolean takeOnRefresh() {
        Guard guard = hit == null ? null : hit.guard();
        if (guard != null && guard.claimRefresh(near.now())) {
            refreshed = guard;
            current = hit;
            hit = null;
        }
        return refreshed != null;
    }

    /** Goes on with the value that was due, or a newer one, since it cannot be refreshed now. */
    void dropRefresh() {
        hit = hit != null ? hit : current;
        current = null;
        postponeRefresh();
    }

    void postponeRefresh() {
        if (refreshed != null) {
            refreshed.postpone(near.now() + REFRESH_PAUSE_NANOS);
        }
    }

    /** Adds the tags of a value that was refused, if there is room for them, and those of one that is updated. */
    Terms withEarlierTags(Terms terms) {
        if (hit != null && hit.isTagged()) {
            return terms.alsoTagged(hit.tags());
        }
        Terms all = refusedTags.isEmpty() ? terms : terms.alsoTagged(refusedTags);
        return all.tags() != null && all.tags().size() > Terms.MAX_TAGS ? terms : all;
    }

    /** Tells whether a result was to take the place of a value that is due or has expired. */
    boolean wasToReplaceValue() {
        return hit == null && (current != null || (lease != null && lease.isValue()));
    }

    /**
     * Counts it, and returns what it has found. A refresh counts as the hit that it began with.
     *
     * @param whyMissed absent where the key's history has to tell
     */
    @Nullable
    Hit count(Counters counters, @Nullable MissReason whyMissed) {
        Hit found = hit != null ? hit : current;
        MethodUsage usage = counters.diagnosis.usageOf(expectation.asker());
        if (found != null) {
            (inCluster != null ? usage.remoteHits : usage.nearHits).increment();
        } else {
            counters.diagnosis.count(
                    whyMissed != null ? whyMissed : refusedAny ? MissReason.OTHER_VERSION : near.whyMissing(key));
        }
        near.sample(key);
        if (current != null) {
            counters.refreshes.increment();
        }
        return found;
    }
}
