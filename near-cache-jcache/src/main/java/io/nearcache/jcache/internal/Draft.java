package io.nearcache.jcache.internal;

import static java.util.Objects.requireNonNull;

import java.util.Objects;
import javax.cache.processor.MutableEntry;
import org.jspecify.annotations.Nullable;

/** An entry as one operation sees and changes it. Nothing reaches the cache until {@link Updates} applies the net result. */
final class Draft<K, V> implements MutableEntry<K, V> {

    private final K key;
    private final Slot slot;
    private final EntryTypes types;
    private final Backing<K, V> backing;

    private Effect effect = Effect.NONE;
    private @Nullable V value;
    private boolean askedLoader;
    private boolean loaded;
    private boolean removedBefore;

    Draft(K key, Slot slot, EntryTypes types, Backing<K, V> backing) {
        this.key = key;
        this.slot = slot;
        this.types = types;
        this.backing = backing;
    }

    Effect effect() {
        return effect;
    }

    /** Returns the value that was set or loaded. */
    V newValue() {
        return requireNonNull(value);
    }

    /** Returns the value that was in the cache. That counts as no access, and loads nothing. */
    @Nullable
    @SuppressWarnings("unchecked") // Entries hold the cache's own types.
    V stored() {
        return slot.isLive() ? (V) slot.value() : null;
    }

    /** Tells whether the cache has this value. Having another counts as an access. */
    boolean holds(V expected) {
        return slot.isLive() && Objects.deepEquals(expected, getValue());
    }

    /** Returns the condition. */
    boolean setIf(boolean condition, V newValue) {
        if (condition) {
            setValue(newValue);
        }
        return condition;
    }

    /** Returns the condition. */
    boolean removeIf(boolean condition) {
        if (condition) {
            remove();
        }
        return condition;
    }

    @Override
    public K getKey() {
        return key;
    }

    @Override
    public boolean exists() {
        return effect == Effect.NONE ? slot.isLive() : value != null;
    }

    @Override
    public @Nullable V getValue() {
        if (effect == Effect.NONE && slot.isLive()) {
            value = stored();
            effect = Effect.ACCESS;
        } else if (effect == Effect.NONE && backing.readsThrough() && !askedLoader) {
            value = backing.load(key);
            askedLoader = true;
            loaded = value != null;
            effect = loaded ? Effect.LOAD : Effect.NONE;
        }
        return value;
    }

    @Override
    public void setValue(V newValue) {
        value = types.checkValue(newValue);
        effect = Effect.SET;
    }

    @Override
    public void remove() {
        // Removing what this very operation has created leaves nothing to do.
        boolean undone = effect == Effect.SET && !slot.isLive() && !loaded && !removedBefore;
        removedBefore |= !undone;
        effect = undone ? Effect.NONE : Effect.REMOVE;
        value = null;
        askedLoader = true;
    }

    @Override
    public <T> T unwrap(Class<T> type) {
        return Unwrapping.first(type, this);
    }

    enum Effect {
        NONE,
        ACCESS,
        LOAD,
        SET,
        REMOVE
    }
}
