package io.nearcache.autoconfigure;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration;
import org.springframework.boot.hazelcast.autoconfigure.HazelcastAutoConfiguration;

/** Auto-configuration of Near Cache as the application's cache manager. */
@AutoConfiguration(after = HazelcastAutoConfiguration.class, before = CacheAutoConfiguration.class)
public final class NearCacheAutoConfiguration {}
