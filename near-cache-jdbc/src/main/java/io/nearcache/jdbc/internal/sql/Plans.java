package io.nearcache.jdbc.internal.sql;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.nearcache.jdbc.internal.JdbcSettings;
import io.nearcache.jdbc.internal.schema.Catalog;
import io.nearcache.jdbc.internal.schema.Dialect;
import java.sql.Connection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.core.log.LogFormatUtils;

/** The plans and the metadata of all databases, until a schema changes. */
public final class Plans {

    private static final Log logger = LogFactory.getLog(Plans.class);
    private static final long MAX_BYTES =
            Math.min(16 << 20, Runtime.getRuntime().maxMemory() / 64);
    private static final int MAX_DATABASES = 1_000;

    private final JdbcSettings settings;
    private final Cache<Database, Catalog> catalogs = Caffeine.newBuilder()
            .maximumSize(MAX_DATABASES)
            .executor(Runnable::run)
            .build();

    /** By the SQL, and also by its shape, so that statements which differ in their literals are parsed once. */
    private final Cache<Source, Plan.Bound> plans = Caffeine.newBuilder()
            .maximumWeight(MAX_BYTES)
            .<Source, Plan.Bound>weigher((source, bound) -> 200
                    + 2 * source.text.length()
                    + 64 * bound.literals().size()
                    + (source.isShape ? 2_000 + 20 * source.text.length() : 1_000))
            .executor(Runnable::run)
            .build();

    /** A database that gives no metadata is asked again, but not for each execution. */
    private final Cache<Source, Plan.Bound> failures = Caffeine.newBuilder()
            .maximumSize(100)
            .expireAfterWrite(Duration.ofSeconds(10))
            .executor(Runnable::run)
            .build();

    public Plans(JdbcSettings settings) {
        this.settings = settings;
    }

    /** Returns the plan of some SQL. It may ask the connection for metadata, and never throws for what it finds. */
    public Plan.Bound of(String sql, Database database, Connection connection) {
        Source source = new Source(database, sql, false);
        Plan.Bound known = plans.getIfPresent(source);
        known = known != null ? known : failures.getIfPresent(source);
        if (known != null) {
            return known;
        }
        Catalog catalog = catalogs.get(database, unused -> new Catalog(database.dialect));
        List<Object> literals = new ArrayList<>();
        SqlText text = SqlText.read(sql, database.dialect, literals);
        Supplier<Effects> effects = () -> new Effects(new Plan(text.printable()), settings, catalog, connection);
        try {
            Source shape = new Source(database, text.isParsable() ? text.shape() : sql, true);
            Plan.Bound alike = plans.getIfPresent(shape);
            Plan.Bound bound =
                    new Plan.Bound(alike != null ? alike.plan() : new Planner(text, effects.get()).plan(), literals);
            if (alike == null) {
                plans.put(shape, new Plan.Bound(bound.plan(), List.of()));
            }
            plans.put(source, bound);
            return bound;
        } catch (RuntimeException | StackOverflowError e) {
            logger.debug(
                    "No plan could be made for the statement "
                            + LogFormatUtils.formatValue(text.printable(), 400, true),
                    e);
            return failures.get(
                    source, unused -> new Plan.Bound(Planner.withoutMetadata(text, effects.get()), List.of()));
        }
    }

    /** One of the databases that a data source leads to. */
    public record Database(String dataSource, String url, Dialect dialect) {}

    private record Source(Database database, String text, boolean isShape) {}
}
