package io.nearcache.internal.engine;

/** Why a key is looked up. */
public enum Purpose {
    /** For the value alone. Nothing will be stored. */
    READ,
    /** To load it on a miss, beside any other loaders. */
    LOAD,
    /** To load it on a miss as the only loader in the cluster, or else to wait for that one. */
    EXCLUSIVE_LOAD,
    /**
     * To replace the entry, which is read past the near tier and stays readable for others. The result is stored only if
     * the entry is still the same, and then drops the near copies of other instances.
     */
    UPDATE
}
