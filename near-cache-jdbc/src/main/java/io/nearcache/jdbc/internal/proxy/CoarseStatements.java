package io.nearcache.jdbc.internal.proxy;

import io.nearcache.jdbc.internal.sql.Plan;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.core.log.LogFormatUtils;

/** Counts the statements that are not understood, and logs each of them once. */
public final class CoarseStatements {

    private static final Log logger = LogFactory.getLog(CoarseStatements.class);
    private static final int MAX_LOGGED = 1_000;

    private final LongAdder reads = new LongAdder();
    private final LongAdder writes = new LongAdder();
    private final Set<String> logged = ConcurrentHashMap.newKeySet();

    /** Returns how many queries have made a result depend on every write. */
    public long reads() {
        return reads.sum();
    }

    /** Returns how many statements have ended everything. */
    public long writes() {
        return writes.sum();
    }

    void read(Plan plan) {
        String why = plan.whyItReadsAnything();
        if (why != null) {
            reads.increment();
            if (isFirst(plan)) {
                logger.warn(describe(plan) + " makes a cached result end with every write, because " + printable(why));
            }
        }
    }

    void written(Plan plan) {
        String why = plan.whyItWritesAnything();
        if (why == null) {
            return;
        }
        writes.increment();
        if (plan.changesSchema() && !plan.controlsTransaction()) {
            logger.debug(describe(plan) + " ends all cached results of queries, because it may change the schema");
        } else if (isFirst(plan)) {
            logger.warn(describe(plan) + " ends all cached results of queries, because " + printable(why));
        }
    }

    private boolean isFirst(Plan plan) {
        return logged.size() < MAX_LOGGED && logged.add(plan.printable());
    }

    private static String printable(String why) {
        return why.replaceAll("\\p{Cntrl}", "?");
    }

    private static String describe(Plan plan) {
        return "The statement " + LogFormatUtils.formatValue(plan.printable(), 400, true);
    }
}
