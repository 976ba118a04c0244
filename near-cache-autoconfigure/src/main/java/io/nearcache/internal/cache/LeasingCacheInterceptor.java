package io.nearcache.internal.cache;

import java.util.Collection;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.aop.interceptor.ExposeInvocationInterceptor;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.core.ReactiveAdapterRegistry;

/** Spring's interceptor, but each {@code @Cacheable} invocation gets views, whichever resolver or manager it names. */
final class LeasingCacheInterceptor extends CacheInterceptor {

    private static final long serialVersionUID = 1L;

    private static final ClassValue<Boolean> ASYNCHRONOUS = new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
            return CompletableFuture.class.isAssignableFrom(type)
                    || (type != Object.class
                            && ReactiveAdapterRegistry.getSharedInstance().getAdapter(type) != null);
        }
    };

    LeasingCacheInterceptor(CacheInterceptor original) {
        // Suppliers, since asking now would create the application's CachingConfigurer too early.
        configure(original::getErrorHandler, original::getKeyGenerator, original::getCacheResolver, null);
        setCacheOperationSource(original.getCacheOperationSource());
    }

    @Override
    protected Collection<? extends Cache> getCaches(
            CacheOperationInvocationContext<CacheOperation> context, CacheResolver resolver) {
        Collection<? extends Cache> caches = super.getCaches(context, resolver);
        return context.getOperation() instanceof CacheableOperation ? InvocationView.of(caches) : caches;
    }

    @Override
    public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
        Class<?> type = invocation.getMethod().getReturnType();
        if (!ASYNCHRONOUS.get(type) || !(invocation instanceof ProxyMethodInvocation original)) {
            return super.invoke(invocation);
        }
        Object result = invokeAsynchronous(original);
        return EventLoops.REACTOR_PRESENT && EventLoops.isCurrentThread() && hasPlainCacheable(original)
                ? Resubscription.allow(type, result, () -> invokeAsynchronous(original))
                : result;
    }

    /**
     * After a miss that is reported later, the method runs on another thread, outside the proxy's call. Inner advice would
     * not find its invocation there, and the wrapper that Spring puts around an exception would reach the caller.
     */
    private @Nullable Object invokeAsynchronous(ProxyMethodInvocation invocation) {
        CacheOperationInvoker invoker = () -> {
            try {
                return ExposeInvocationInterceptor.INSTANCE.invoke(invocation.invocableClone());
            } catch (Throwable e) {
                throw sneak(e);
            }
        };
        return execute(invoker, targetOf(invocation), invocation.getMethod(), invocation.getArguments());
    }

    private boolean hasPlainCacheable(MethodInvocation invocation) {
        Collection<CacheOperation> operations = Objects.requireNonNull(getCacheOperationSource())
                .getCacheOperations(invocation.getMethod(), AopProxyUtils.ultimateTargetClass(targetOf(invocation)));
        return operations != null
                && operations.stream().anyMatch(each -> each instanceof CacheableOperation read && !read.isSync());
    }

    private static Object targetOf(MethodInvocation invocation) {
        return Objects.requireNonNull(invocation.getThis());
    }

    @SuppressWarnings("unchecked") // The method has declared it.
    private static <T extends Throwable> RuntimeException sneak(Throwable original) throws T {
        throw (T) original;
    }
}
