package io.nearcache;

import java.util.Collection;
import java.util.function.Consumer;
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
     * Evicts every entry that has a tag, in every cache. It takes as long for a million entries as for one.
     *
     * @throws IllegalArgumentException if the tag is empty, or has more than 256 characters
     */
    void evictTag(String tag);

    /** Returns the settings that all caches share. */
    NearCacheManagerSettings getSettings();

    /** Returns how this instance stands with the cluster. It never waits. */
    NearCacheStatus getStatus();

    /** Calls the listener once for each cache: now for those that exist, and later for each new one. */
    void onEachCache(Consumer<NearCache> listener);
}
