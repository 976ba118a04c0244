package io.nearcache.internal.policy;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** What Near Cache's own annotations say on one method. */
public record Declaration(
        @Nullable Policy policy,
        @Nullable EachOperation readEach,
        List<EachOperation> evictEach,
        @Nullable TagExpressions evictTags) {

    static final Declaration NOTHING = new Declaration(null, null, List.of(), null);

    /** Tells whether there is an operation that Spring's interceptor knows nothing of. */
    public boolean hasOperation() {
        return readEach != null || !evictEach.isEmpty() || evictTags != null;
    }
}
