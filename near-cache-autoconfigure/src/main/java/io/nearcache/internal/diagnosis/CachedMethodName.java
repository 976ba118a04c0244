package io.nearcache.internal.diagnosis;

import org.jspecify.annotations.Nullable;

/** Stands for a cached method in counts and traces. */
public final class CachedMethodName {

    private final String text;
    private final boolean publishes;

    /** Its counts in the cache that it used last, which spares a hit the lookup. Not synchronized: any will do. */
    @Nullable
    MethodUsage last;

    /** @param publishes whether its work begins only when somebody subscribes to its result */
    public CachedMethodName(String text, boolean publishes) {
        this.text = text;
        this.publishes = publishes;
    }

    public String text() {
        return text;
    }

    public boolean publishes() {
        return publishes;
    }
}
