package io.nearcache.internal.hibernate;

import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.change.RowTags;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.engine.Engine;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.TimestampsCache;
import org.hibernate.cache.spi.TimestampsRegion;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.event.service.spi.EventListenerRegistry;
import org.hibernate.event.spi.AbstractDatabaseOperationEvent;
import org.hibernate.event.spi.EventType;
import org.jspecify.annotations.Nullable;

/** Stands where Hibernate keeps the time of each table's last change, and evicts the table's tag instead. It holds no entries. */
final class Tables implements TimestampsRegion, TimestampsCache {

    private static final String PREFIX = "hibernate:";

    /** The tag of a query whose tables are not known. Every change evicts it. */
    private static final String ANY = PREFIX + "*";

    private final String name;
    private final RegionFactory factory;
    private final Regions regions;
    private final Map<String, String[]> tablesByRoot = new ConcurrentHashMap<>();

    Tables(String name, RegionFactory factory, Regions regions, SessionFactoryImplementor sessions) {
        this.name = name;
        this.factory = factory;
        this.regions = regions;
        EventListenerRegistry listeners = sessions.getEventListenerRegistry();
        listeners.appendListeners(EventType.POST_INSERT, this::written);
        listeners.appendListeners(EventType.POST_UPDATE, this::written);
        listeners.appendListeners(EventType.POST_UPSERT, this::written);
        listeners.appendListeners(EventType.POST_DELETE, this::written);
    }

    static List<String> tagsOfQuery(Engine cache, Set<String> spaces) {
        if (spaces.isEmpty() || spaces.size() >= Terms.MAX_TAGS / 2) {
            return cache.settings().trackReads() ? List.of(ANY, RowTags.ANY_WRITE) : List.of(ANY);
        }
        return Stream.concat(
                        spaces.stream().map(Tables::tagOf),
                        Stream.ofNullable(tagsOfRows(cache, spaces::stream)).flatMap(List::stream))
                .distinct()
                .toList();
    }

    /** Returns the tags by which a write that passes Hibernate ends an entry, or {@code null} if its cache does not track. */
    static @Nullable List<String> tagsOfRows(Engine cache, Supplier<Stream<String>> spaces) {
        return !cache.settings().trackReads()
                ? null
                : Stream.concat(
                                Stream.of(RowTags.EVERYTHING),
                                spaces.get().map(RowTags::bareName).map(RowTags::ofRegions))
                        .distinct()
                        .toList();
    }

    @Override
    public void preInvalidate(String[] spaces, SharedSessionContractImplementor session) {
        Engine tags = regions.tags();
        ChangeSet evicts = tags.toEvict(ANY);
        Stream.of(spaces).forEach(space -> evicts.addAll(tags.toEvict(tagOf(space))));
        // Any strict cache makes all tags strict, which is no reason for the database's writes to fail.
        SessionSpan.of(session).change(tags, evicts, regions.hasStrictQueries());
    }

    @Override
    public void invalidate(String[] spaces, SharedSessionContractImplementor session) {}

    @Override
    public boolean isUpToDate(String[] spaces, Long timestamp, SharedSessionContractImplementor session) {
        return false;
    }

    @Override
    public boolean isUpToDate(Collection<String> spaces, Long timestamp, SharedSessionContractImplementor session) {
        return false;
    }

    @Override
    public TimestampsRegion getRegion() {
        return this;
    }

    @Override
    public @Nullable Object getFromCache(Object key, SharedSessionContractImplementor session) {
        return null;
    }

    @Override
    public void putIntoCache(Object key, Object value, SharedSessionContractImplementor session) {}

    @Override
    public String getName() {
        return name;
    }

    @Override
    public RegionFactory getRegionFactory() {
        return factory;
    }

    @Override
    public void clear() {}

    @Override
    public void destroy() {}

    /** A stateless session tells the query cache nothing. */
    private void written(AbstractDatabaseOperationEvent event) {
        SharedSessionContractImplementor session = event.getSession();
        if (session.isStateless()) {
            preInvalidate(
                    tablesByRoot.computeIfAbsent(
                            event.getPersister().getRootEntityName(),
                            root -> Hierarchy.of(root, session.getFactory()).tables()),
                    session);
        }
    }

    /** A space may be written by hand, so it counts without its schema, quotes and letter case. */
    private static String tagOf(String space) {
        String tag = PREFIX + RowTags.bareName(space);
        return tag.substring(0, Math.min(tag.length(), Terms.MAX_TAG_LENGTH));
    }
}
