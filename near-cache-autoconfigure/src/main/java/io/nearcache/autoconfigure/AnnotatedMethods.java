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

/** What the cache annotations of the singletons made so far tell before any of their methods is called. */
final class AnnotatedMethods {

    private final Set<String> cacheNames = new TreeSet<>();

    AnnotatedMethods(ConfigurableListableBeanFactory beans) {
        for (CacheOperationSource source : beans.getBeanProvider(CacheOperationSource.class)) {
            for (String beanName : beans.getSingletonNames()) {
                if (beans.getSingleton(beanName) instanceof Advised proxy) {
                    collect(proxy, source);
                }
            }
        }
    }

    Set<String> cacheNames() {
        return cacheNames;
    }

    private void collect(Advised proxy, CacheOperationSource source) {
        Class<?> target = AopUtils.getTargetClass(proxy);
        List<Class<?>> types = new ArrayList<>(ClassUtils.getAllInterfacesAsSet(proxy));
        types.add(target);
        for (Class<?> type : types) {
            for (Method method :
                    ReflectionUtils.getUniqueDeclaredMethods(type, ReflectionUtils.USER_DECLARED_METHODS)) {
                Collection<CacheOperation> operations = source.getCacheOperations(method, target);
                for (CacheOperation operation : operations == null ? List.<CacheOperation>of() : operations) {
                    cacheNames.addAll(operation.getCacheNames());
                }
            }
        }
    }
}
