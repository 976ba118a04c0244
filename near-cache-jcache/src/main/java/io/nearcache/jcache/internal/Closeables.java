package io.nearcache.jcache.internal;

import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Closes what a cache's factories have made. */
final class Closeables {

    private static final Log logger = LogFactory.getLog(Closeables.class);

    private Closeables() {}

    /** Closes each that is closeable once, whatever the others throw. */
    static void closeAll(Collection<? extends @Nullable Object> parts) {
        Set<Object> closed = Collections.newSetFromMap(new IdentityHashMap<>());
        for (Object part : parts) {
            if (part instanceof AutoCloseable closeable && closed.add(part)) {
                try {
                    closeable.close();
                } catch (Exception e) {
                    logger.warn("Could not close a " + part.getClass().getName(), e);
                }
            }
        }
    }
}
