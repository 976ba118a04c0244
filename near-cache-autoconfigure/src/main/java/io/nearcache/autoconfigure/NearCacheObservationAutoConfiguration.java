package io.nearcache.autoconfigure;

import io.micrometer.observation.ObservationRegistry;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;

/** Auto-configuration of the observations of loads, remote reads and writes. */
@AutoConfiguration(after = NearCacheAutoConfiguration.class)
@ConditionalOnBean(ManagerHolder.class)
public final class NearCacheObservationAutoConfiguration {

    /** Late, since the registry's handlers need the meters, and those the manager. A span has no user to authorize. */
    @Bean
    SmartInitializingSingleton nearCacheObservations(
            ManagerHolder holder, ObjectProvider<ObservationRegistry> registries, Environment environment) {
        boolean showsKeys =
                "always".equalsIgnoreCase(environment.getProperty("management.endpoint.nearcache.show-keys"));
        return () ->
                registries.ifUnique(registry -> holder.manager().observations().sendTo(registry, showsKeys));
    }
}
