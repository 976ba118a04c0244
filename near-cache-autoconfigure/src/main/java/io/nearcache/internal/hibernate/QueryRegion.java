package io.nearcache.internal.hibernate;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.codec.Author;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.near.Hit;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hibernate.cache.spi.QueryKey;
import org.hibernate.cache.spi.QueryResultsCache;
import org.hibernate.cache.spi.QueryResultsRegion;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.sql.results.jdbc.spi.JdbcValuesMetadata;
import org.jspecify.annotations.Nullable;

/** The results of queries, tagged with their tables. */
final class QueryRegion extends NearRegion implements QueryResultsRegion, QueryResultsCache {

    private static final long NO_COLUMNS = 0;

    private final Regions regions;
    private final Supplier<Long> shape;

    /** The columns of a native query hold this process's own types. An entry has their number, and so suits once they are known. */
    private final Map<Long, JdbcValuesMetadata> columnsByNumber = Caffeine.newBuilder()
            .maximumSize(1_000)
            .executor(Runnable::run)
            .<Long, JdbcValuesMetadata>build()
            .asMap();

    QueryRegion(
            String name,
            RegionFactory factory,
            Supplier<Engine> engine,
            Regions regions,
            SessionFactoryImplementor sessions) {
        super(name, factory, engine);
        this.regions = regions;
        this.shape = MappingShape.of(sessions, engine, mapping -> mapping.addEntities(null));
    }

    @Override
    public QueryResultsRegion getRegion() {
        return this;
    }

    @Override
    public @Nullable List<?> get(QueryKey key, @Nullable Set<String> spaces, SharedSessionContractImplementor session) {
        SessionSpan span = SessionSpan.of(session);
        long expected = shape.get();
        Hit hit = SessionSpan.read(
                engine(), engine().encode(key), found -> found.author().policy() == expected);
        Engine tags = regions.tags();
        List<?> results = hit == null
                        || (span.hasChanged(tags)
                                && hit.tags().stream().anyMatch(tag -> span.hasChanged(tags, tags.encode(tag))))
                ? null
                : toResults((Object[]) Objects.requireNonNull(hit.get()));
        if (results == null) {
            span.missed(key, spaces == null ? Set.of() : spaces);
        }
        return results;
    }

    @Override
    public @Nullable List<?> get(QueryKey key, String[] spaces, SharedSessionContractImplementor session) {
        return get(key, new HashSet<>(List.of(spaces)), session);
    }

    @Override
    public boolean put(QueryKey key, List<?> results, SharedSessionContractImplementor session) {
        SessionSpan span = SessionSpan.of(session);
        Set<String> spaces = span.spacesOfMiss(key);
        JdbcValuesMetadata columns =
                !results.isEmpty() && results.get(0) instanceof JdbcValuesMetadata first ? first : null;
        // Hibernate does not tell the tables of a query that skips the lookup, and does not know all those of a native
        // one.
        List<String> tags = Tables.tagsOfQuery(engine(), spaces == null || columns != null ? Set.of() : spaces);
        Object[] entry = columns == null
                ? new Object[] {NO_COLUMNS, new ArrayList<>(results)}
                : new Object[] {numberOf(columns, session), new ArrayList<>(results.subList(1, results.size()))};
        return span.store(session, engine(), key, entry, new Terms(null, null, null, tags, shape.get()), span.start());
    }

    @Override
    public @Nullable Object getFromCache(Object key, SharedSessionContractImplementor session) {
        return get((QueryKey) key, Set.of(), session);
    }

    @Override
    public void putIntoCache(Object key, Object results, SharedSessionContractImplementor session) {
        put((QueryKey) key, (List<?>) results, session);
    }

    private @Nullable List<?> toResults(Object[] entry) {
        long number = (Long) entry[0];
        List<?> rows = (List<?>) entry[1];
        if (number == NO_COLUMNS) {
            return rows;
        }
        JdbcValuesMetadata columns = columnsByNumber.get(number);
        return columns == null
                ? null
                : Stream.concat(Stream.of(columns), rows.stream()).toList();
    }

    private long numberOf(JdbcValuesMetadata columns, SharedSessionContractImplementor session) {
        StringBuilder description = new StringBuilder();
        for (int position = 1; position <= columns.getColumnCount(); position++) {
            int column = position;
            description.append(orNone(() -> columns.resolveColumnName(column))).append(orNone(() -> columns.resolveType(
                            column, null, session.getTypeConfiguration())
                    .getReturnedClass()));
        }
        long number = Author.policyOf(description.toString());
        columnsByNumber.put(number, columns);
        return number;
    }

    private static String orNone(Supplier<Object> fact) {
        try {
            return fact.get() + ",";
        } catch (RuntimeException notAskedForByTheQuery) {
            return ",";
        }
    }
}
