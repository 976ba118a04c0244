package io.nearcache.internal.cache;

import java.lang.reflect.Method;
import java.util.Collection;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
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

    /**
     * Spring wraps what a method throws, and unwraps it on the way out of the proxy. After a miss that is reported later,
     * the method runs outside the proxy's call, and the wrapper would end up in the caller's future or publisher.
     */
    @Override
    protected @Nullable Object execute(
            CacheOperationInvoker invoker, Object target, Method method, @Nullable Object[] args) {
        CacheOperationInvoker unwrapping = () -> {
            try {
                return invoker.invoke();
            } catch (CacheOperationInvoker.ThrowableWrapper wrapper) {
                throw isAsynchronous(method.getReturnType()) ? sneak(wrapper.getOriginal()) : wrapper;
            }
        };
        return super.execute(unwrapping, target, method, args);
    }

    private static boolean isAsynchronous(Class<?> type) {
        return CompletableFuture.class.isAssignableFrom(type)
                || ReactiveAdapterRegistry.getSharedInstance().getAdapter(type) != null;
    }

    @SuppressWarnings("unchecked") // The method has declared it.
    private static <T extends Throwable> RuntimeException sneak(Throwable original) throws T {
        throw (T) original;
    }
}
