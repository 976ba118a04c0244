package io.nearcache.internal.remote.link;

import com.hazelcast.query.QueryException;
import com.hazelcast.splitbrainprotection.SplitBrainProtectionException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A setting of the members that the caches cannot work with. A client cannot read those, so each is told by its effect. */
public enum BadSetting {
    OBJECT_FORMAT("maps have in-memory-format: OBJECT, so nothing can be stored in them. Set it to BINARY"),
    MAP_STORE("maps have a map-store, which fails on our entries or brings cleared ones back. Remove it"),
    INDEXES("maps have indexes, which fail on our entries. Remove them"),
    ASYNC_BACKUPS("maps have only an async-backup-count, so a failover can undo an evict. Use backup-count"),
    LOG_STORE("ring buffer has a ringbuffer-store that fails on our records. Remove it"),
    LOG_LIFETIME(
            "ring buffer has time-to-live-seconds, so a quiet log looks lost and all caches are cleared. Set it to 0"),
    LOG_CAPACITY("ring buffer has a capacity of 1. Restart this application once it is 10000"),
    SPLIT_BRAIN_PROTECTION("split-brain-protection refuses our calls. Add members, or remove its ref");

    private static final int MAX_CAUSES = 8;

    private final String text;

    BadSetting(String text) {
        this.text = text;
    }

    /** Returns the setting that a call failed for, if it was one. A member's stack trace comes with its exception. */
    public static @Nullable BadSetting behind(Throwable failure) {
        Throwable cause = failure;
        for (int i = 0; cause != null && i < MAX_CAUSES; i++, cause = cause.getCause()) {
            if (cause instanceof SplitBrainProtectionException) {
                return SPLIT_BRAIN_PROTECTION;
            } else if (cause instanceof QueryException) {
                return INDEXES;
            } else if (cameThrough(cause, "com.hazelcast.map.impl.MapStoreWrapper")) {
                return MAP_STORE;
            } else if (cameThrough(cause, "com.hazelcast.ringbuffer.impl.RingbufferStoreWrapper")) {
                return LOG_STORE;
            }
        }
        return null;
    }

    public String describe() {
        return "the members' " + text + " for nearcache.*";
    }

    private static boolean cameThrough(Throwable failure, String className) {
        return Arrays.stream(failure.getStackTrace())
                .anyMatch(frame -> frame.getClassName().equals(className));
    }
}
