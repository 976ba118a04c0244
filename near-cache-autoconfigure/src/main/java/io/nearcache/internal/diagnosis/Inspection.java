package io.nearcache.internal.diagnosis;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One cache, as an operator sees it. The methods that take a key's text, or that return whether they worked, wait for the cluster. */
public interface Inspection {

    Diagnosis diagnosis();

    /** Explains the keys that have a text, and a tenant if one is given. It counts as no read. */
    List<Explanation> explain(String text, @Nullable String scope);

    /** Evicts those keys, and tells whether any is known to have had a value. */
    boolean evict(String text, @Nullable String scope);

    boolean isBypassed();

    /** Returns the age at which entries end for now, whatever their own lifetime. */
    @Nullable
    Duration lifetimeLimit();

    /** Turns reads into misses on every instance, and tells whether the cluster has taken that. */
    boolean bypass();

    /** Sets the limit on every instance, and tells whether the cluster has taken that. */
    boolean limitLifetime(Duration limit);

    /** Ends both, and tells whether the cluster has taken that. */
    boolean resume();
}
