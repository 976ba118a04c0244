package io.nearcache.internal.change;

import io.nearcache.NearCacheScope;
import io.nearcache.internal.codec.key.ScopedKey;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Tells whose work a thread is doing: a tenant's, nobody's, which is {@code null}, or that of an {@link #UNKNOWN} tenant. */
public final class Scopes {

    /** Those of an application with no tenants, and of a cache that all tenants share. */
    public static final Scopes NONE = new Scopes(null);

    private static final int MAX_LENGTH = 256;

    /** Nothing is served to it or stored for it, and its writes may be any tenant's. No {@linkplain #nameOf name} has its length. */
    public static final String UNKNOWN = "?".repeat(MAX_LENGTH + 1);

    private static final Log logger = LogFactory.getLog(Scopes.class);

    /** The call that this thread works for, if the thread alone would not tell its tenants. */
    private static final ThreadLocal<@Nullable Call> carried = new ThreadLocal<>();

    private final @Nullable NearCacheScope source;
    private final AtomicBoolean warned = new AtomicBoolean();

    public Scopes(@Nullable NearCacheScope source) {
        this.source = source;
    }

    /** Returns what stands for a tenant in keys and tags. A long name is cut, and gets a digest of all of it. */
    public static String nameOf(String tenant) {
        if (tenant.length() <= MAX_LENGTH) {
            return tenant;
        }
        ByteBuffer units = ByteBuffer.allocate(2 * tenant.length());
        units.asCharBuffer().put(tenant);
        try {
            MessageDigest digest = MessageDigest.getInstance("SHA-256");
            digest.update(units);
            return tenant.substring(0, MAX_LENGTH) + "#" + HexFormat.of().formatHex(digest.digest());
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Does some work for a call, or for none, on a thread that may lack its tenant. It then reads no entries. */
    public static <T extends @Nullable Object> T carry(@Nullable Call call, Supplier<T> work) {
        Call outer = carried.get();
        carried.set(call == null || (call.others.isEmpty() && call.isHere()) ? null : call);
        try {
            return work.get();
        } finally {
            carried.set(outer);
        }
    }

    public boolean isOn() {
        return source != null;
    }

    /** Returns the tenant whose entries this thread may use. */
    public @Nullable String current() {
        if (source == null) {
            return null;
        }
        String tenant = ask();
        Call call = carried.get();
        return call == null || Objects.equals(call.tenant, tenant) ? tenant : UNKNOWN;
    }

    /** Returns a key as this thread's tenant has it, unless it names its tenant already. */
    public Object keyHere(Object key) {
        if (source == null || key instanceof ScopedKey) {
            return key;
        }
        String tenant = current();
        return tenant == null ? key : new ScopedKey(tenant, key);
    }

    /** Returns a declared tag as this thread's tenant has it. In doubt it is nobody's, which any tenant's evict reaches. */
    public String tagHere(String tag) {
        String tenant = current();
        return isName(tenant) ? ScopeTags.of(tenant, tag) : tag;
    }

    /** Returns a key that is one tenant's, or nobody's, on whichever thread it is used. */
    public Object keyOf(@Nullable String tenant, Object key) {
        return source == null ? key : new ScopedKey(tenant, key);
    }

    /**
     * Tells whether this thread works for some tenant, and not for this one. A thread with none tells nothing, since it may just
     * be passing a result on.
     */
    public boolean isOtherThan(@Nullable String tenant) {
        String here = ask();
        return isName(here) && !Objects.equals(here, tenant);
    }

    public static boolean isName(@Nullable String tenant) {
        return tenant != null && !UNKNOWN.equals(tenant);
    }

    /** Returns the tenant of a call that begins on this thread. */
    public Call ofCall() {
        Call outer = carried.get();
        return outer != null ? outer : new Call(ask());
    }

    /** Returns that of a call whose beginning nobody saw. */
    public Call ofUnknownCall() {
        return new Call(UNKNOWN);
    }

    private @Nullable String ask() {
        try {
            String tenant = source == null ? null : source.current();
            return tenant == null ? null : nameOf(tenant);
        } catch (Exception e) {
            if (!warned.getAndSet(true)) {
                logger.warn("The NearCacheScope threw " + e.getClass().getName()
                        + ". A call that begins on such a thread is not cached, and its writes clear their caches."
                        + " Return null for a thread with no tenant. This is logged once");
            }
            logger.debug("The NearCacheScope failed", e);
            return UNKNOWN;
        }
    }

    /** The tenant of one call, which may go on on other threads, and the others that its work has been seen to have. */
    public final class Call {

        private final @Nullable String tenant;
        private final CopyOnWriteArrayList<@Nullable String> others = new CopyOnWriteArrayList<>();

        private Call(@Nullable String tenant) {
            this.tenant = tenant;
        }

        public @Nullable String tenant() {
            return tenant;
        }

        /** Notes that its method, or that one's publisher, begins on this thread. */
        public void begin() {
            String here = ask();
            if (!Objects.equals(here, tenant)) {
                others.addIfAbsent(here);
            }
        }

        /** Returns whose entry its result may become. */
        public @Nullable String owner() {
            return others.isEmpty() && !isElsewhere() ? tenant : UNKNOWN;
        }

        /** Tells whether this thread works for another tenant. */
        public boolean isElsewhere() {
            return isOtherThan(tenant);
        }

        /** Returns all whose data it may have changed. */
        public List<@Nullable String> tenants() {
            List<@Nullable String> all = new ArrayList<>(others);
            all.remove(UNKNOWN);
            all.add(tenant);
            String here = ask();
            if (isName(here) && !all.contains(here)) {
                all.add(here);
            }
            return all;
        }

        private boolean isHere() {
            return Objects.equals(ask(), tenant);
        }
    }
}
