package io.nearcache.internal.upkeep;

import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.Cluster;
import io.nearcache.internal.remote.link.UnavailableException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.core.log.LogFormatUtils;

/** Finds the caches that this application only evicts, and that another fills under a prefix which those evicts do not reach. */
public final class PrefixCheck {

    private static final Log logger = LogFactory.getLog(PrefixCheck.class);
    private static final Duration PERIOD = Duration.ofSeconds(30);

    private final Cluster cluster;
    private final String prefix;
    private final Supplier<Set<String>> onlyEvicted;
    private final Map<String, String> problems = new ConcurrentHashMap<>();

    // One thread at a time runs it.
    private Set<String> checked = Set.of();
    private Deadline nextCheck = Deadline.in(Duration.ZERO);

    public PrefixCheck(Cluster cluster, String prefix, Supplier<Set<String>> onlyEvicted) {
        this.cluster = cluster;
        this.prefix = prefix;
        this.onlyEvicted = onlyEvicted;
    }

    public Map<String, String> problems() {
        return problems;
    }

    void run() {
        Set<String> caches = onlyEvicted.get();
        problems.keySet().retainAll(caches);
        if (caches.isEmpty() || !cluster.link().isUp() || (checked.containsAll(caches) && !nextCheck.hasPassed())) {
            return;
        }
        checked = caches;
        nextCheck = Deadline.in(PERIOD);
        try {
            cluster.prefixesThatFill(caches).forEach(this::judge);
        } catch (UnavailableException e) {
            logger.debug("The caches of other prefixes could not be listed", e);
        }
    }

    private void judge(String cache, List<String> prefixes) {
        if (prefixes.contains(prefix)) {
            problems.remove(cache);
        } else if (!prefixes.isEmpty()) {
            String problem = "It is only evicted here, under the app-prefix " + quote(prefix)
                    + ", and has entries only under "
                    + String.join(
                            " and ", prefixes.stream().map(PrefixCheck::quote).toList())
                    + ". These evicts do not reach those. Give both applications one nearcache.app-prefix";
            if (problems.put(cache, problem) == null) {
                logger.warn("Cache " + quote(cache) + ": " + problem);
            }
        }
    }

    private static String quote(String text) {
        return LogFormatUtils.formatValue(text, 200, true);
    }
}
