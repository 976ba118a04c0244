package io.nearcache.internal.diagnosis;

import io.nearcache.NearCacheManager;
import java.util.List;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/** One instance, as an operator sees it. */
public interface Diagnostics {

    static Diagnostics of(NearCacheManager manager) {
        return ((Source) manager).diagnostics();
    }

    /** Returns a cache that this instance has made. */
    Inspection inspect(String cache);

    /** Returns the caches that cannot work as they are set up, each with the cause and the fix. It never waits. */
    SortedMap<String, String> problems();

    List<String> bypassed();

    /** Returns the tables, tags and caches that have ended the most entries. */
    List<TopCounts.Ranked<DependencyName>> mostEnding();

    boolean hasTenants();

    /** Evicts a tag as a tenant has it. */
    void evictTag(String tag, String tenant);

    /** Returns the number that this instance has in the log. */
    long origin();

    /** Returns the process and host of an instance, if it has told the cluster. It waits for that. */
    @Nullable
    String nameOf(long origin);

    interface Source {

        Diagnostics diagnostics();
    }
}
