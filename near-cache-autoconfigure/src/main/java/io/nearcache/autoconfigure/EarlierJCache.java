package io.nearcache.autoconfigure;

import io.nearcache.internal.settings.Inheritance;
import io.nearcache.internal.settings.InheritedSettings;
import io.nearcache.internal.settings.JCacheInheritance;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.Configuration;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.cache.autoconfigure.JCacheManagerCustomizer;
import org.springframework.boot.context.properties.bind.Bindable;

/**
 * Learns which JCache caches the application creates, by running its customizers on a manager that only takes notes. So no
 * provider is started for it. This is loaded only if JCache's API is there.
 */
final class EarlierJCache {

    private final InheritedSettings inherited;
    private final Set<String> names = new LinkedHashSet<>();

    private EarlierJCache(InheritedSettings inherited) {
        this.inherited = inherited;
    }

    static void read(EarlierProviders providers) {
        ConfigurableListableBeanFactory beans = providers.beans();
        List<String> own = providers
                .namesOf(CacheManager.class)
                .filter(name -> !JCacheManagerConfiguration.defines(name, beans))
                .toList();
        if (!own.isEmpty()) {
            // Boot runs no customizer on such a manager.
            own.forEach(name -> providers.inherited().add(Inheritance.unread("the bean '" + name + "'")));
            return;
        }
        EarlierJCache notes = new EarlierJCache(providers.inherited());
        Configuration<?, ?> ofListed =
                beans.getBeanProvider(Configuration.class).getIfUnique();
        providers
                .properties()
                .bind("spring.cache.cache-names", Bindable.listOf(String.class))
                .ifBound(listed -> listed.forEach(name -> notes.create(name, ofListed)));
        // Our own provider tells of each cache as it creates it.
        if (providers.namesOf(JCacheManagerCustomizer.class).findAny().isPresent() && !isOurs(providers)) {
            CacheManager manager = proxy(CacheManager.class, (proxy, method, args) -> notes.answer(method, args));
            beans.getBeanProvider(JCacheManagerCustomizer.class)
                    .orderedStream()
                    .forEach(customizer -> providers.attempt(
                            "all of the JCacheManagerCustomizer "
                                    + customizer.getClass().getName().replaceFirst("\\$\\$.*", ""),
                            () -> customizer.customize(manager)));
        }
    }

    private static boolean isOurs(EarlierProviders providers) {
        String named = providers.text(JCacheProviders.PROPERTY);
        return named.isEmpty()
                ? JCacheProviders.candidates(providers.beans().getBeanClassLoader(), true)
                        .contains(JCacheProviders.NEAR_CACHE)
                : named.equals(JCacheProviders.NEAR_CACHE);
    }

    private @Nullable Object answer(Method method, Object[] args) {
        return switch (method.getName()) {
            case "createCache" -> create((String) args[0], (Configuration<?, ?>) args[1]);
            case "getCache" -> names.contains((String) args[0]) ? cache() : null;
            case "getCacheNames" -> List.copyOf(names);
            default -> ignore(method);
        };
    }

    private Object create(String name, @Nullable Configuration<?, ?> configuration) {
        names.add(name);
        if (configuration != null) {
            inherited.add(name, JCacheInheritance.of(configuration));
        }
        return cache();
    }

    private static Object cache() {
        return proxy(Cache.class, (proxy, method, args) -> ignore(method));
    }

    /** A call that wants an answer ends the customizer's run, and the log then names the setting to use. */
    private static @Nullable Object ignore(Method method) {
        if (method.getReturnType() != void.class) {
            throw new UnsupportedOperationException(
                    "Near Cache only notes the caches that a customizer creates, and has no " + method.getName());
        }
        return null;
    }

    private static <T> T proxy(Class<T> type, InvocationHandler handler) {
        return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
    }
}
