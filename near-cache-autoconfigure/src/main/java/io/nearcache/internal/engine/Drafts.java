package io.nearcache.internal.engine;

import io.nearcache.internal.change.Basis;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.Dependency;
import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.change.RowTags;
import io.nearcache.internal.change.ScopeTags;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.codec.Author;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.diagnosis.UnstoredReason;
import io.nearcache.internal.remote.entry.Lifespan;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Makes the drafts of one cache: it gives each value its dependencies, and works out how long it lives.
 *
 * @param tracks whether the cache has {@code track-reads}
 */
public record Drafts(String cache, boolean tracks, @Nullable RowTracker rows, Lifespans lifespans, Encoder encoder) {

    /** Returns {@code null} for a put that only evicts. */
    @Nullable
    Draft ofPut(Change.Put put) {
        return of(put.key(), put.value(), put.terms(), Duration.ofNanos(System.nanoTime() - put.madeAt()), put.basis());
    }

    /** Returns {@code null} for a value that is not to be cached. */
    @Nullable
    Draft of(Key key, Value value, Terms stated, Duration age, @Nullable Basis basis) {
        ReadSet.Summary read = basis == null ? null : basis.reads().summary();
        boolean tracked = tracks && basis != null && basis.reads().isTracked();
        Terms terms = stated;
        if (read != null && tracked) {
            Set<String> names = new LinkedHashSet<>(read.dependencies().keySet());
            names.removeAll(key.isLocal() ? Set.of() : Set.of(Dependency.nameOf(cache, key)));
            if (rows != null && rows.missesReads()) {
                names.add(RowTags.ANY_WRITE);
            }
            terms = stated.alsoTagged(names);
        } else if (read != null && !read.ownTags().isEmpty()) {
            terms = stated.alsoTagged(read.ownTags());
        }
        if (terms.tags() != null && terms.tags().size() > Terms.MAX_TAGS) {
            encoder.tooManyDependencies();
            return null;
        }
        terms = withScope(key, terms, read);
        if (terms == null) {
            return null;
        }
        Lifespan span = lifespans.of(
                value.object() == null, terms, age, read != null && tracked ? read.expiresAt() : Lifespan.NEVER);
        if (span == null || (read != null && !read.storable())) {
            return null;
        }
        return new Draft(
                key,
                value,
                terms,
                span,
                basis != null && read != null && read.start() != null ? basis.since(read.start()) : basis);
    }

    /** Tells why a value has got no draft. */
    UnstoredReason whyNone(Terms stated, Basis basis) {
        ReadSet.Summary read = basis.reads().summary();
        List<String> tags = stated.alsoTagged(tracks ? read.dependencies().keySet() : read.ownTags())
                .tags();
        return tags != null && tags.size() >= Terms.MAX_TAGS
                ? UnstoredReason.TOO_MANY_DEPENDENCIES
                : !read.storable()
                        ? UnstoredReason.UNCOMMITTED
                        : read.tenantsCache() != null && !encoder.scopes().isOn()
                                ? UnstoredReason.UNCACHEABLE
                                : UnstoredReason.DECLINED;
    }

    /** Adds the tag of a key's tenant. Returns {@code null} for a value that could reach the wrong tenant, or pass for a tracked one. */
    private @Nullable Terms withScope(Key key, Terms terms, ReadSet.@Nullable Summary read) {
        String scope = key.scope();
        if (scope != null) {
            return tracks && terms.tags() == null && terms.policy() != Author.BY_HAND
                    ? null
                    : terms.alsoTagged(List.of(ScopeTags.ofScope(scope)));
        }
        if (read == null || encoder.scopes().isOn()) {
            return terms;
        }
        if (read.tenantsCache() != null) {
            encoder.builtFromTenants(read.tenantsCache());
            return null;
        }
        return terms.inNoScope();
    }

    /** Returns the set for a method whose result is put. Its SQL does not tell which rows that result stands for. */
    ReadSet newReadSetOfPut() {
        ReadSet reads = new ReadSet(tracks);
        if (rows != null) {
            reads.dependOn(RowTags.ANY_WRITE);
        }
        return reads;
    }
}
