package io.nearcache.jdbc.internal.proxy;

import io.nearcache.jdbc.internal.JdbcSettings;
import io.nearcache.jdbc.internal.sql.Plans;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/** What all connections of an application share. */
final class Tracker {

    final Announcements announcements;
    final CoarseStatements coarse = new CoarseStatements();

    private final JdbcSettings settings;
    private volatile @Nullable Generation generation;

    Tracker(JdbcSettings settings, ConfigurableListableBeanFactory beans) {
        this.settings = settings;
        this.announcements = new Announcements(beans);
    }

    Generation generation() {
        Generation known = generation;
        if (known == null || known.hasEnded.getAsBoolean()) {
            known = new Generation(announcements.watchSchema(), System.nanoTime(), newPlans());
            generation = known;
        }
        return known;
    }

    Plans newPlans() {
        return new Plans(settings);
    }

    void schemaChanged() {
        generation = null;
    }

    /** The plans that hold from a reading of {@link System#nanoTime()} until any instance changes a schema. */
    record Generation(BooleanSupplier hasEnded, long beganAt, Plans plans) {}
}
