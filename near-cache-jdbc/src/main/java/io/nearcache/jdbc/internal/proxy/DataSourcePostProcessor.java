package io.nearcache.jdbc.internal.proxy;

import io.nearcache.internal.engine.Engines;
import io.nearcache.jdbc.internal.JdbcSettings;
import java.lang.reflect.Modifier;
import java.sql.Connection;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.aopalliance.intercept.MethodInterceptor;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.beans.BeanWrapper;
import org.springframework.beans.PropertyAccessorFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.util.ClassUtils;

/** Wraps each {@code DataSource} bean in a proxy of its own class, so that whoever asks for the pool still gets it. */
public final class DataSourcePostProcessor implements BeanPostProcessor, SmartInitializingSingleton {

    private static final String LIQUIBASE = "liquibase.integration.spring.SpringLiquibase";

    private final ConfigurableListableBeanFactory beans;
    private final Tracker tracker;
    private final JdbcProxies proxies;
    private final Set<String> wrapped = ConcurrentHashMap.newKeySet();

    public DataSourcePostProcessor(JdbcSettings settings, ConfigurableListableBeanFactory beans) {
        this.beans = beans;
        this.tracker = new Tracker(settings, beans);
        this.proxies = new JdbcProxies(tracker);
    }

    public CoarseStatements coarseStatements() {
        return tracker.coarse;
    }

    /** Liquibase may have a data source of its own, which is no bean. */
    @Override
    public Object postProcessBeforeInitialization(Object bean, String name) {
        if (Stream.<Class<?>>iterate(bean.getClass(), Objects::nonNull, Class::getSuperclass)
                .anyMatch(type -> type.getName().equals(LIQUIBASE))) {
            BeanWrapper liquibase = PropertyAccessorFactory.forBeanPropertyAccess(bean);
            if (liquibase.getPropertyValue("dataSource") instanceof DataSource own) {
                liquibase.setPropertyValue("dataSource", wrap(own, name));
            }
        }
        return bean;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof DataSource dataSource) {
            wrapped.add(name);
            return wrap(dataSource, name);
        }
        return bean;
    }

    @Override
    public void afterSingletonsInstantiated() {
        // A bean may write while it is destroyed.
        for (String manager : beans.getBeanNamesForType(Engines.Holder.class)) {
            wrapped.forEach(name -> beans.registerDependentBean(manager, name));
        }
        tracker.announcements.start();
    }

    /** Returns a data source whose connections are tracked. */
    public DataSource wrap(DataSource dataSource, String name) {
        Class<?> type = dataSource.getClass();
        ProxyFactory proxy = new ProxyFactory(dataSource);
        proxy.setProxyTargetClass(canBeSubclassed(type));
        proxy.addAdvice((MethodInterceptor) call -> {
            Object result = call.proceed();
            return result instanceof Connection connection ? proxies.wrap(connection, name) : result;
        });
        return (DataSource) proxy.getProxy(beans.getBeanClassLoader());
    }

    /** A final method would run on the proxy, whose fields are empty. */
    private static boolean canBeSubclassed(Class<?> type) {
        Class<?> own = ClassUtils.getUserClass(type);
        return !Modifier.isFinal(own.getModifiers())
                && Stream.of(own.getMethods())
                        .noneMatch(method -> Modifier.isFinal(method.getModifiers())
                                && !Modifier.isStatic(method.getModifiers())
                                && method.getDeclaringClass() != Object.class);
    }
}
