package io.nearcache.autoconfigure;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.springframework.aop.framework.Advised;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Finds the caches that annotations name, none of which exists until its method is first called. */
final class AnnotatedCacheNames {

    private AnnotatedCacheNames() {}

    /** Looks at the singletons made so far. */
    static Set<String> in(ConfigurableListableBeanFactory beans) {
        Set<String> names = new TreeSet<>();
        for (CacheOperationSource source : beans.getBeanProvider(CacheOperationSource.class)) {
            for (String beanName : beans.getSingletonNames()) {
                if (beans.getSingleton(beanName) instanceof Advised proxy) {
                    collect(proxy, source, names);
                }
            }
        }
        return names;
    }

    private static void collect(Advised proxy, CacheOperationSource source, Set<String> names) {
        Class<?> target = AopUtils.getTargetClass(proxy);
        List<Class<?>> types = new ArrayList<>(ClassUtils.getAllInterfacesAsSet(proxy));
        types.add(target);
        for (Class<?> type : types) {
            for (Method method :
                    ReflectionUtils.getUniqueDeclaredMethods(type, ReflectionUtils.USER_DECLARED_METHODS)) {
                Collection<CacheOperation> operations = source.getCacheOperations(method, target);
                if (operations != null) {
                    operations.forEach(operation -> names.addAll(operation.getCacheNames()));
                }
            }
        }
    }
}
