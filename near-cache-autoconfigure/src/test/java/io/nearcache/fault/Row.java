package io.nearcache.fault;

/**
 * A cached value, which says where it came from.
 *
 * @param loader the instance whose method returned it, or {@link #PUT}
 * @param loadedAt when that method returned
 */
record Row(int key, long version, int loader, long loadedAt) {

    static final int PUT = -1;

    static Row put(int key, long version) {
        return new Row(key, version, PUT, 0);
    }
}
