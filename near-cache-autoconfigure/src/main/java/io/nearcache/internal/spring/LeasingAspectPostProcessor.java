package io.nearcache.internal.spring;

import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.policy.Declarations;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.Advisor;
import org.springframework.aop.framework.Advised;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.BeanFactoryAware;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableBeanFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.AbstractCacheInvoker;
import org.springframework.cache.interceptor.BeanFactoryCacheOperationSourceAdvisor;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.core.PriorityOrdered;
import org.springframework.util.ClassUtils;

/** Makes the application's cache aspects hand each operation its {@link Views}, and its transactions and persistence contexts report
 * when they begin. */
public final class LeasingAspectPostProcessor
        implements BeanPostProcessor, BeanFactoryAware, SmartInitializingSingleton, PriorityOrdered {

    private static final boolean JCACHE_PRESENT = ClassUtils.isPresent(
            "javax.cache.annotation.CacheResult", LeasingAspectPostProcessor.class.getClassLoader());

    private final List<CacheAspectSupport> otherAspects = new CopyOnWriteArrayList<>();
    private @Nullable BeanFactory beanFactory;
    private @Nullable Declarations declarations;
    private @Nullable LeasingCacheInterceptor replacement;
    private volatile @Nullable LeasingCacheInterceptor ready;
    private volatile Predicate<Consumer<Buffers>> jta = use -> false;
    private volatile Supplier<Scopes> scopes = () -> Scopes.NONE;
    private volatile int adviceOrder = LOWEST_PRECEDENCE;

    @Override
    public void setBeanFactory(BeanFactory beanFactory) {
        this.beanFactory = beanFactory;
        this.declarations = new Declarations((ConfigurableBeanFactory) beanFactory);
    }

    public Declarations declarations() {
        return Objects.requireNonNull(declarations);
    }

    /** Returns the order that {@code @EnableCaching} gives the advice of caching. */
    int adviceOrder() {
        return adviceOrder;
    }

    /** Returns an interceptor with the application's settings, once its beans are made. Spring caches nothing before that either. */
    @Nullable
    LeasingCacheInterceptor interceptor() {
        return ready;
    }

    // Before the auto-proxy creator, which asks for the interceptor while later post-processors are still being made.
    @Override
    public int getOrder() {
        return LOWEST_PRECEDENCE;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (beanFactory == null) {
            return bean;
        }
        if (bean.getClass() == CacheInterceptor.class) {
            replacement = copyOf((CacheInterceptor) bean);
            return replacement;
        }
        if (bean instanceof BeanFactoryCacheOperationSourceAdvisor advisor) {
            adviceOrder = advisor.getOrder();
        }
        if (Transactions.SPRING_TX_PRESENT) {
            TransactionSpan.listenTo(bean, () -> scopes.get());
            Optional.ofNullable(TransactionSpan.joinerOf(bean)).ifPresent(joiner -> jta = joiner);
        }
        PersistenceContexts.listenTo(bean);
        if (bean instanceof Transactions.Owner manager) {
            manager.transactions().findAlsoThrough(use -> jta.test(use));
            scopes = manager::scopes;
        }
        if (bean instanceof CacheAspectSupport aspect) {
            otherAspects.add(aspect);
        } else if (JCACHE_PRESENT) {
            JCacheViews.install(bean, beanFactory, new Views(declarations()));
        }
        return bean;
    }

    @Override
    public void afterSingletonsInstantiated() {
        LeasingCacheInterceptor interceptor = replacement != null
                ? replacement
                : otherAspects.stream().findFirst().map(this::copyOf).orElse(null);
        if (interceptor != null) {
            // Before the resolver that it copies is wrapped.
            interceptor.afterSingletonsInstantiated();
            ready = interceptor;
        }
        wrapOtherAspects();
        if (beanFactory instanceof ConfigurableListableBeanFactory beans) {
            closeManagersLast(beans);
        }
    }

    /** A bean may evict while it is destroyed, and Spring does not know that an annotation depends on the manager. */
    private static void closeManagersLast(ConfigurableListableBeanFactory beans) {
        String[] managers = beans.getBeanNamesForType(CacheManager.class, false, false);
        for (String name : beans.getSingletonNames()) {
            if (beans.getSingleton(name) instanceof Advised proxy
                    && Stream.of(proxy.getAdvisors()).anyMatch(LeasingAspectPostProcessor::isForCaching)) {
                Stream.of(managers).forEach(manager -> beans.registerDependentBean(manager, name));
            }
        }
    }

    static boolean isForCaching(Advisor advisor) {
        return advisor.getAdvice() instanceof AbstractCacheInvoker;
    }

    /** An AspectJ aspect or the application's own interceptor cannot be replaced, so its default resolver is wrapped. */
    private void wrapOtherAspects() {
        for (CacheAspectSupport aspect : otherAspects) {
            CacheResolver resolver = aspect.getCacheResolver();
            if (resolver == null && beanFactory != null) {
                resolver = new SimpleCacheResolver(beanFactory.getBean(CacheManager.class));
            }
            if (resolver != null) {
                aspect.setCacheResolver(withViews(resolver));
            }
        }
    }

    private LeasingCacheInterceptor copyOf(CacheAspectSupport aspect) {
        LeasingCacheInterceptor interceptor = new LeasingCacheInterceptor(aspect, new Views(declarations()));
        interceptor.setBeanFactory(Objects.requireNonNull(beanFactory));
        return interceptor;
    }

    private CacheResolver withViews(CacheResolver resolver) {
        Views views = new Views(declarations());
        return context -> views.of(resolver.resolveCaches(context), context);
    }
}
