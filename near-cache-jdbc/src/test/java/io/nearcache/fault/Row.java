package io.nearcache.fault;

/**
 * A cached value, which says where it came from.
 *
 * @param maker the instance that loaded or put it
 * @param madeAt when its method returned it
 */
record Row(int key, long version, Origin origin, int maker, long madeAt) {

    public String tag() {
        return Table.tagOf(key);
    }

    enum Origin {
        LOAD,
        /** A load in a transaction, which read the database as it was at the transaction's beginning. */
        SNAPSHOT,
        /** A load in a request, which had its row in a JPA session already. */
        SESSION,
        /** A load that took its row from another cached method. */
        NESTED,
        /** A load whose cache tracks what it reads. */
        TRACKED,

        /** A load whose tag came from its result. */
        LATE_TAG,
        ANNOTATED_PUT,
        PUT_BY_HAND
    }
}
