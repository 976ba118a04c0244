package io.nearcache.internal.settings;

import java.time.Duration;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.configuration.Configuration;
import javax.cache.configuration.MutableConfiguration;
import org.jspecify.annotations.Nullable;

/** Reads the configuration of a JCache cache. This is loaded only if JCache's API is there. */
public final class JCacheInheritance {

    private static final String SOURCE = "its JCache configuration";

    private JCacheInheritance() {}

    public static Inheritance of(Configuration<?, ?> configuration) {
        boolean standard = configuration.getClass() == MutableConfiguration.class;
        Duration lifetime = null;
        try {
            lifetime = configuration instanceof CompleteConfiguration<?, ?> complete ? lifetimeOf(complete) : null;
        } catch (RuntimeException failingPolicy) {
            standard = false;
        }
        // A provider's own class, such as Ehcache's or Caffeine's, keeps its expiry where JCache does not show it.
        boolean unread = lifetime == null && !standard;
        return new Inheritance(
                unread ? "the expiry of a " + configuration.getClass().getName() : SOURCE,
                lifetime,
                null,
                asksForReferences(configuration),
                false,
                unread);
    }

    /** Takes nothing but store by reference. */
    public static Inheritance formatOf(Configuration<?, ?> configuration) {
        return new Inheritance(SOURCE, null, null, asksForReferences(configuration), false, false);
    }

    /** In a provider's own class it may be a mere default, and shared instances are not to be had by chance. */
    private static boolean asksForReferences(Configuration<?, ?> configuration) {
        return configuration instanceof MutableConfiguration<?, ?> && !configuration.isStoreByValue();
    }

    /** Our entries do not live longer for being read, so a time without access counts from the load. */
    private static @Nullable Duration lifetimeOf(CompleteConfiguration<?, ?> configuration) {
        var time = configuration.getExpiryPolicyFactory().create().getExpiryForCreation();
        return time == null || time.isEternal()
                ? null
                : Duration.ofMillis(time.getTimeUnit().toMillis(time.getDurationAmount()));
    }
}
