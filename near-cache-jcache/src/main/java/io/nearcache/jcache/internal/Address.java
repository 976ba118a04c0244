package io.nearcache.jcache.internal;

import io.nearcache.internal.codec.key.Key;

/**
 * A key, and the entry of the engine that holds it.
 *
 * @param inBucket whether that entry is a {@link Bucket}, which may hold other keys too
 */
record Address<K>(K key, Key entry, boolean inBucket) {}
