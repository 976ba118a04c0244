package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;

/** Is told of the changes of every cache, as their copies are dropped. It may not block. */
public interface Watcher {

    /** Takes, last, the number of the instance that writes, or zero for writes that may have been missed. */
    void changing(String cache, Change change, long origin);
}
