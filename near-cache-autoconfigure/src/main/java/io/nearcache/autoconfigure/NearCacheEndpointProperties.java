package io.nearcache.autoconfigure;

import java.util.Set;
import org.springframework.boot.actuate.endpoint.Show;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The settings of the {@code nearcache} endpoint.
 *
 * @param showKeys When to show keys, tags and tenants. With always, spans carry keys too.
 * @param roles Roles that may see them under when-authorized. With none, any signed-in user may.
 */
@ConfigurationProperties("management.endpoint.nearcache")
record NearCacheEndpointProperties(
        @DefaultValue("never") Show showKeys, @DefaultValue Set<String> roles) {}
