package io.nearcache.testing;

import java.util.function.Supplier;

/** A tenant in a thread-local, which is a {@code NearCacheScope} as {@code Tenants::current}. */
public final class Tenants {

    /** Makes {@link #current} throw. */
    public static final String BROKEN = "broken";

    public static final ThreadLocal<String> OF_THREAD = new ThreadLocal<>();

    private Tenants() {}

    public static String current() {
        if (BROKEN.equals(OF_THREAD.get())) {
            throw new IllegalStateException("no request");
        }
        return OF_THREAD.get();
    }

    public static void set(String tenant) {
        OF_THREAD.set(tenant);
    }

    public static <T> T as(String tenant, Supplier<T> work) {
        String outer = OF_THREAD.get();
        set(tenant);
        try {
            return work.get();
        } finally {
            set(outer);
        }
    }

    public static void runAs(String tenant, Runnable work) {
        as(tenant, () -> {
            work.run();
            return null;
        });
    }
}
