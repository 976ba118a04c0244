package io.nearcache.autoconfigure;

import java.lang.reflect.Proxy;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.Advised;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.BeansException;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.util.ClassUtils;

/** Finds the classes and interfaces that the application's beans are written as. It makes no bean. */
final class BeanClasses {

    private BeanClasses() {}

    /** Leaves out the singletons that have no proxy. A lazy or scoped bean, or a repository, is known only by its type. */
    static Set<Class<?>> thatMayCache(ConfigurableListableBeanFactory beans) {
        return find(beans, false);
    }

    static Set<Class<?>> all(ConfigurableListableBeanFactory beans) {
        return find(beans, true);
    }

    private static Set<Class<?>> find(ConfigurableListableBeanFactory beans, boolean withoutProxyToo) {
        Set<Class<?>> types = new LinkedHashSet<>();
        beans.getBeanNamesIterator().forEachRemaining(name -> {
            Object singleton = beans.getSingleton(name);
            if (singleton instanceof Advised proxy) {
                Class<?> target = AopProxyUtils.ultimateTargetClass(proxy);
                add(target, types);
                Stream.of(proxy.getProxiedInterfaces())
                        .filter(type -> !type.isAssignableFrom(target))
                        .forEach(type -> add(type, types));
            } else if (singleton == null || singleton instanceof FactoryBean<?> || withoutProxyToo) {
                add(typeOf(name, beans), types);
            }
        });
        return types;
    }

    private static @Nullable Class<?> typeOf(String name, ConfigurableListableBeanFactory beans) {
        try {
            return beans.getType(name, false);
        } catch (BeansException | LinkageError neverMade) {
            return null;
        }
    }

    private static void add(@Nullable Class<?> type, Set<Class<?>> types) {
        if (type == null || type.getName().startsWith("org.springframework.boot.")) {
            return;
        }
        if (Proxy.isProxyClass(type) || type.isHidden()) {
            Stream.of(type.getInterfaces()).forEach(each -> add(each, types));
        } else {
            types.add(ClassUtils.getUserClass(type));
        }
    }
}
