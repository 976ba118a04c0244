package io.nearcache.jdbc.internal.proxy;

import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.change.RowTags;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Engines;
import io.nearcache.internal.engine.Write;
import io.nearcache.internal.spring.Transactions;
import io.nearcache.jdbc.internal.sql.EndedTags;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanCreationException;
import org.springframework.beans.factory.BeanCurrentlyInCreationException;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/** Evicts tags by the engine's rule for a commit: they are announced ahead of it, in its one wait for the cluster. */
final class Announcements {

    private final ConfigurableListableBeanFactory beans;

    /** What was written while the manager could not be had, since it was waiting for the writer. */
    private final EndedTags early = new EndedTags();

    private volatile @Nullable Engines manager;
    private volatile boolean isInCycle;

    Announcements(ConfigurableListableBeanFactory beans) {
        this.beans = beans;
    }

    /** Makes what was left for later. It also has the other instances read the metadata anew, since a deploy may have changed them. */
    void start() {
        Engines engines = beans.getBean(Engines.Holder.class).engines();
        manager = engines;
        Set<String> tags = new HashSet<>(early.toSet());
        tags.add(RowTags.SCHEMA);
        engines.tagEngine().newWrite().neverFail().make(toEvict(engines, tags));
    }

    /** Returns what tells whether the metadata may have changed since now. It does not start the manager. */
    BooleanSupplier watchSchema() {
        Engines engines = manager;
        return engines == null ? () -> manager != null : engines.watch(RowTags.SCHEMA);
    }

    /**
     * Announces a commit, and returns what has to follow it, whether or not it succeeds.
     *
     * @param mayFail whether a strict cache may keep it from being made
     */
    Runnable announce(EndedTags ended, boolean mayFail) {
        Engines engines = manager != null || isInCycle ? manager : findEarly();
        if (engines == null) {
            early.addAll(ended);
            // The manager may be ready by then.
            return () -> Optional.ofNullable(manager)
                    .ifPresent(ready -> announce(ended, false).run());
        }
        ChangeSet evicts = toEvict(engines, ended.toSet());
        Write write = engines.tagEngine().newWrite();
        try {
            // Any strict cache makes all tags strict, which is no reason for the database's writes to fail.
            (mayFail && engines.hasStrictTracking() ? write : write.neverFail())
                    .plan(evicts, true)
                    .await();
        } catch (RuntimeException e) {
            write.cancel();
            throw e;
        }
        return () -> write.neverFail().make(evicts);
    }

    /** Has a step follow this thread's transaction, of Spring or of JTA, and tells whether there is one. */
    boolean afterTransaction(Runnable step) {
        return new Transactions(() -> true).afterCompletion(committed -> step.run())
                || (manager instanceof Transactions.Owner owner
                        && owner.transactions().afterCompletion(committed -> step.run()));
    }

    /** A migration runs before most beans are made. */
    private @Nullable Engines findEarly() {
        try {
            Engines engines = beans.getBean(Engines.Holder.class).engines();
            manager = engines;
            return engines;
        } catch (BeanCreationException e) {
            if (!e.contains(BeanCurrentlyInCreationException.class)) {
                throw e;
            }
            isInCycle = true;
            return null;
        }
    }

    private static ChangeSet toEvict(Engines engines, Set<String> tags) {
        Engine cache = engines.tagEngine();
        ChangeSet evicts = new ChangeSet();
        tags.forEach(tag -> evicts.addAll(cache.toEvict(tag)));
        return evicts;
    }
}
