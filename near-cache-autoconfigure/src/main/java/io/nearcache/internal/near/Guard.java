package io.nearcache.internal.near;

import io.nearcache.internal.codec.Author;
import java.time.Duration;
import java.util.List;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** What a copy that is more than a plain value of its cache depends on. Times are readings of the nanosecond clock. */
public final class Guard {

    private static final Tag[] NO_TAGS = {};

    private final boolean tagged;
    private final long expiresAt;
    private final Provenance provenance;

    private final Tag[] tags;

    /** The count of endings at which none of its tags had ended. */
    private volatile long checkedAt = -1;

    /** The time of the next refresh, or else of the expiry. */
    private volatile long dueAt;

    private volatile @Nullable Object approver;

    public Guard(@Nullable List<Tag> tags, long refreshAt, long expiresAt, Provenance provenance) {
        this.provenance = provenance;
        this.tagged = tags != null;
        this.tags = tags == null ? NO_TAGS : tags.toArray(NO_TAGS);
        this.expiresAt = expiresAt;
        this.dueAt = refreshAt - expiresAt < 0 ? refreshAt : expiresAt;
    }

    /** Tells whether none of its tags is known to be evicted. */
    public boolean holds() {
        long endings = Tag.endings();
        if (endings == checkedAt) {
            return true;
        }
        for (Tag tag : tags) {
            if (tag.hasEnded()) {
                return false;
            }
        }
        checkedAt = endings;
        return true;
    }

    /** Tells whether the value is only kept to answer for an exception. */
    public boolean hasExpired(long now) {
        return now - expiresAt >= 0;
    }

    /** Gives one caller the refresh, if it is due. Until that caller {@linkplain #postpone postpones} it, there is no other. */
    public boolean claimRefresh(long now) {
        if (!isDue(now)) {
            return false;
        }
        synchronized (this) {
            boolean due = isDue(now);
            dueAt = due ? expiresAt : dueAt;
            return due;
        }
    }

    public synchronized void postpone(long until) {
        dueAt = until - expiresAt < 0 ? until : expiresAt;
    }

    public Provenance provenance() {
        return provenance;
    }

    /** Notes that the value suits a reader for the rest of its life, which spares that one the next check. */
    public void approve(Object reader) {
        approver = reader;
    }

    public boolean isApprovedBy(Object reader) {
        return approver == reader;
    }

    boolean isDue(long now) {
        return now - dueAt >= 0;
    }

    boolean isTagged() {
        return tagged;
    }

    List<Tag> tags() {
        return List.of(tags);
    }

    /** Returns about how much heap it takes, if no other copy shares its tags. */
    long footprint() {
        return 144
                + tags().stream()
                        .mapToLong(tag -> 200 + 2L * tag.name().length())
                        .sum();
    }

    /** Who made the value, and its whole life, in milliseconds since the epoch. */
    public record Provenance(Author author, long writtenAt, long expiresAt, LongSupplier clock) {

        public Duration lifetime() {
            return Duration.ofMillis(expiresAt - writtenAt);
        }

        public Duration age() {
            return Duration.ofMillis(clock.getAsLong() - writtenAt);
        }
    }
}
