package io.nearcache.jcache.internal;

import io.nearcache.NearCacheManager;
import io.nearcache.internal.settings.InheritedSettings;
import io.nearcache.internal.settings.JCacheInheritance;
import javax.cache.configuration.Configuration;

/** The engine of a Spring Boot application, whose cached methods follow the JCache configuration of their cache's name. */
public record ApplicationHost(NearCacheManager manager, InheritedSettings inherited) implements Host {

    @Override
    public void inherit(String cache, Configuration<?, ?> configuration) {
        inherited.add(cache, JCacheInheritance.of(configuration));
    }
}
