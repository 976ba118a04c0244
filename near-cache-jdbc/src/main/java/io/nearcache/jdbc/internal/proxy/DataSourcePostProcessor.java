package io.nearcache.jdbc.internal.proxy;

import io.nearcache.internal.engine.Engines;
import io.nearcache.internal.settings.InvalidSettingException;
import io.nearcache.jdbc.internal.JdbcSettings;
import java.lang.reflect.Modifier;
import java.sql.Connection;
import java.util.Arrays;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.aopalliance.intercept.MethodInterceptor;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.beans.BeanWrapper;
import org.springframework.beans.PropertyAccessorFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.PriorityOrdered;
import org.springframework.util.ClassUtils;

/** Wraps each {@code DataSource} bean in a proxy of its own class, so that whoever asks for the pool still gets it. */
public final class DataSourcePostProcessor implements BeanPostProcessor, PriorityOrdered, SmartInitializingSingleton {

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

    /** Before any other post-processor can ask for a data source, and so inside any other proxy. */
    @Override
    public int getOrder() {
        return LOWEST_PRECEDENCE;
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
        requireWrapped();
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
            // A data source may be asked about a connection of its own, as by shouldClose.
            @Nullable Object[] arguments = call.getArguments();
            Object first = arguments.length == 0 ? null : arguments[0];
            Arrays.setAll(arguments, i -> proxies.unwrap(arguments[i]));
            Object result = call.proceed();
            if (call.getMethod().getName().equals("shouldClose") && Objects.equals(result, false)) {
                proxies.release(first);
            }
            return result instanceof Connection connection ? proxies.wrap(connection, name) : result;
        });
        return (DataSource) proxy.getProxy(beans.getBeanClassLoader());
    }

    private void requireWrapped() {
        for (String name : beans.getSingletonNames()) {
            if (beans.getSingleton(name) instanceof DataSource && !wrapped.contains(name)) {
                throw new InvalidSettingException(
                        "Near Cache cannot track the DataSource '" + name
                                + "', which was made before any post-processor. Results that read it would never end.",
                        "Declare it with a @Bean method, and have post-processors take it through an ObjectProvider. Or set "
                                + JdbcSettings.PREFIX + ".enabled to false.");
            }
        }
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
