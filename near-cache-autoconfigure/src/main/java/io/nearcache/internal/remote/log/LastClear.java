package io.nearcache.internal.remote.log;

import com.hazelcast.core.EntryView;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.internal.codec.Frames;
import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.link.Proxies;
import io.nearcache.internal.remote.link.UnavailableException;
import java.nio.ByteBuffer;
import java.util.OptionalLong;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * When the latest finished clear of all caches began, in milliseconds since the epoch. It is kept in a map, since the log
 * may have rolled by the time that somebody asks. Losing it only costs another clear.
 */
public final class LastClear {

    private static final Log logger = LogFactory.getLog(LastClear.class);
    private static final String KEY = "last-clear";
    private static final char FORMAT = 'C';
    private static final int VERSION = 1;
    private static final long CLOCK_MARGIN_MILLIS = 1000;

    private final HazelcastInstance hazelcast;
    private final String name;
    private final Link link;

    LastClear(HazelcastInstance hazelcast, String name, Link link) {
        this.hazelcast = hazelcast;
        this.name = name;
        this.link = link;
    }

    /** Tells whether it is known to have begun after this time. It goes by the clock of another instance, so with a margin. */
    public boolean beganAfter(long time) {
        try {
            // Unlike a get, this is never answered from a copy.
            Object stored = link.callEvenIfDown(
                    link.deadline(), () -> valueOf(Proxies.map(hazelcast, name).getEntryView(KEY)));
            long now = System.currentTimeMillis();
            return decode(stored).stream()
                    .anyMatch(began -> began > time + CLOCK_MARGIN_MILLIS && began < now + CLOCK_MARGIN_MILLIS);
        } catch (UnavailableException e) {
            logger.debug("Could not read when all caches were last cleared", e);
            return false;
        }
    }

    public void note(long began) {
        try {
            link.callEvenIfDown(link.deadline(), () -> {
                // This throws on a client that cannot list the maps, and so has cleared only those that it uses.
                Proxies.all(hazelcast);
                Proxies.map(hazelcast, name).set(KEY, encode(began));
                return null;
            });
        } catch (UnavailableException e) {
            logger.debug("Could not note that all caches were cleared", e);
        }
    }

    public static byte[] encode(long began) {
        return Frames.end(Frames.begin(FORMAT, VERSION, Long.BYTES).putLong(began));
    }

    public static OptionalLong decode(@Nullable Object stored) {
        ByteBuffer body = Frames.body(stored, FORMAT, VERSION);
        return body != null && body.remaining() == Long.BYTES ? OptionalLong.of(body.getLong()) : OptionalLong.empty();
    }

    private static @Nullable Object valueOf(@Nullable EntryView<Object, Object> entry) {
        return entry == null ? null : entry.getValue();
    }
}
