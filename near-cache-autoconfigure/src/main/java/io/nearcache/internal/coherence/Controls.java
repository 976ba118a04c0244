package io.nearcache.internal.coherence;

import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.internal.remote.log.Control;
import io.nearcache.internal.remote.log.ControlMap;
import io.nearcache.internal.remote.log.InvalidationLog;
import io.nearcache.internal.remote.log.Notice;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.core.log.LogFormatUtils;

/**
 * What operators have set for each cache. A change goes into the map and then into the log, and an instance reads the map after
 * each new anchor, so it hears of the change in one or the other. Running instances put back what the cluster loses.
 */
final class Controls {

    private static final Log logger = LogFactory.getLog(Controls.class);

    private final InvalidationLog log;
    private final ControlMap map;
    private final Link link;
    private final Announcer announcer;
    private final Caches caches;
    private final Map<String, Control> byCache = new ConcurrentHashMap<>();

    Controls(InvalidationLog log, Link link, Announcer announcer, Caches caches) {
        this.log = log;
        this.map = log.controls();
        this.link = link;
        this.announcer = announcer;
        this.caches = caches;
    }

    Control of(String cache) {
        return byCache.getOrDefault(cache, Control.NONE);
    }

    /** @throws UnavailableException if it is not known to have reached the other instances */
    void change(String cache, UnaryOperator<Control> change) {
        link.requireUp();
        read();
        Control wanted = change.apply(of(cache));
        Control next = new Control(
                wanted.bypassed(),
                wanted.lifetimeMillis(),
                Math.max(System.currentTimeMillis(), of(cache).changedAt() + 1));
        map.merge(Map.of(cache, next)).forEach(this::heard);
        announcer
                .beginAlone(List.of(new Notice.Controlled(cache, next)), link.deadline())
                .await();
    }

    /** @throws UnavailableException if the cluster does not answer */
    void read() {
        map.merge(Map.copyOf(byCache)).forEach(this::heard);
    }

    /** Makes up for a notice that was never sent, or an entry that the cluster has dropped. */
    void repair() {
        try {
            link.requireUp();
            map.publishName(log.origin());
            read();
        } catch (UnavailableException e) {
            logger.debug("The controls of the caches will be read again", e);
        }
    }

    synchronized void heard(String cache, Control control) {
        Control before = of(cache);
        Control now = before.later(control);
        byCache.put(cache, now);
        if (now.bypassed() != before.bypassed() || now.lifetimeMillis() != before.lifetimeMillis()) {
            caches.writesOf(cache).tell(RecentWrites.Listener::controlChanged);
            String name = "Cache " + LogFormatUtils.formatValue(cache, 200, true);
            if (now.bypassed()) {
                logger.warn(name + " is bypassed on all instances, until the endpoint's action resume");
            } else if (now.lifetimeMillis() > 0) {
                logger.warn(name + " serves no entry older than " + Duration.ofMillis(now.lifetimeMillis())
                        + ", until the endpoint's action resume");
            } else {
                logger.info(name + " follows its settings again");
            }
        }
    }
}
