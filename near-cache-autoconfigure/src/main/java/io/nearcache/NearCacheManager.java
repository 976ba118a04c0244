package io.nearcache;

import java.util.Collection;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.CacheManager;

/**
 * The {@link CacheManager} of Near Cache. Change its settings from a {@code CacheManagerCustomizer<NearCacheManager>}
 * bean. This interface is not meant to be implemented by applications, and may gain methods.
 */
public interface NearCacheManager extends CacheManager {

    /** Returns the cache of this name, which is created on first use. */
    @Override
    NearCache getCache(String name);

    /** Returns the caches of this instance and, once it has started, those that other instances have made. */
    @Override
    Collection<String> getCacheNames();

    /**
     * Changes the settings that all caches share.
     *
     * @throws IllegalStateException if the manager is already in use
     */
    void configureManager(Consumer<NearCacheManagerSettings.Builder> changes);

    /** Changes the settings that caches start from. Caches that already exist keep theirs. */
    void configureDefaults(Consumer<NearCacheSettings.Builder> changes);

    /**
     * Changes the settings of the cache of this name, or of those that match a pattern with {@code *}. An exact name wins
     * over a pattern, and a more specific pattern over a less specific one. Caches that already exist keep theirs.
     */
    void configureCache(String nameOrPattern, Consumer<NearCacheSettings.Builder> changes);

    /**
     * Evicts every entry that has a tag, in every cache. It takes as long for a million entries as for one. It leaves the
     * entries of other {@linkplain NearCacheScope tenants} alone.
     *
     * @throws IllegalArgumentException if the tag is empty, has more than 256 characters, or starts with NUL
     */
    void evictTag(String tag);

    /**
     * Evicts every entry of one tenant of the {@link NearCacheScope}, in every cache and from any thread. It takes as long for a
     * million entries as for one.
     */
    void evictScope(String tenant);

    /**
     * Gives a tag to the result that this thread is loading, as for the answer of another service. Outside a load it does nothing.
     *
     * @throws IllegalArgumentException if {@link #evictTag} would not take the tag
     */
    void dependOn(String tag);

    /** Runs something whose reads do not count for the result that this thread is loading, and returns its result. */
    <T extends @Nullable Object> T untracked(Supplier<T> work);

    /**
     * Evicts every entry that has read a table, after a change that passed no {@code DataSource} of the application. It also has
     * every instance read the database's metadata anew. The table's schema, quotes and letter case play no part.
     *
     * @throws IllegalArgumentException if the name is blank
     */
    void evictTable(String table);

    /** Returns the settings that all caches share. */
    NearCacheManagerSettings getSettings();

    /** Returns how this instance stands with the cluster. It never waits. */
    NearCacheStatus getStatus();

    /** Calls the listener once for each cache: now for those that exist, and later for each new one. */
    void onEachCache(Consumer<NearCache> listener);
}
