package io.nearcache.internal.spring;

import io.nearcache.internal.engine.EventLoops;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.CacheableOperation;

/** Spring's interceptor, but each operation gets views, whichever resolver or manager it names. */
final class LeasingCacheInterceptor extends CacheInterceptor {

    private static final long serialVersionUID = 1L;

    /** The caches of the context that this thread is making, if they are not to be resolved. */
    private static final ThreadLocal<@Nullable Collection<? extends Cache>> givenCaches = new ThreadLocal<>();

    private final transient Views views;

    // Before 7.1, Spring cuts a stream off after its first element if an evict is to follow. So it gets the two apart.
    private final transient SomeOperations allButLateEvicts = new SomeOperations(each -> !isLateEvict(each));
    private final transient SomeOperations lateEvicts = new SomeOperations(LeasingCacheInterceptor::isLateEvict);

    LeasingCacheInterceptor(CacheAspectSupport original, Views views) {
        this.views = views;
        // Suppliers, since asking now would create the application's CachingConfigurer too early.
        configure(original::getErrorHandler, original::getKeyGenerator, original::getCacheResolver, null);
        setCacheOperationSource(original.getCacheOperationSource());
    }

    Views views() {
        return views;
    }

    /** Returns the caches of an operation as they are, with no views. */
    Collection<? extends Cache> resolveCaches(CacheOperation operation, MethodInvocation call) {
        return new Rehearsal(metadataOf(operation, call), call.getArguments(), targetOf(call)).caches();
    }

    /** Returns an operation with other arguments than the call's, on caches that are already resolved. */
    Operation operationOf(
            CacheOperation operation,
            MethodInvocation call,
            @Nullable Object[] args,
            Collection<? extends Cache> caches) {
        return rehearse(metadataOf(operation, call), args, targetOf(call), caches);
    }

    @Override
    protected Collection<? extends Cache> getCaches(
            CacheOperationInvocationContext<CacheOperation> context, CacheResolver resolver) {
        if (!(context instanceof Rehearsal)) {
            return views.of(super.getCaches(context, resolver), context);
        }
        Collection<? extends Cache> given = givenCaches.get();
        return given != null ? given : super.getCaches(context, resolver);
    }

    @Override
    public void afterSingletonsInstantiated() {
        super.afterSingletonsInstantiated();
        allButLateEvicts.afterSingletonsInstantiated();
        lateEvicts.afterSingletonsInstantiated();
    }

    @Override
    protected CacheOperationContext getOperationContext(
            CacheOperation operation, Method method, @Nullable Object[] args, Object target, Class<?> targetClass) {
        CacheOperationMetadata metadata = getCacheOperationMetadata(operation, method, targetClass);
        return ReturnKind.suspends(method)
                        && EventLoops.REACTOR_PRESENT
                        && (EventLoops.isCurrentThread() || ReturnKind.of(method) == ReturnKind.STREAM)
                ? new SuspendingContext(metadata, args, target)
                : new Context(metadata, args, target);
    }

    @Override
    public @Nullable Object invoke(MethodInvocation call) throws Throwable {
        Method method = call.getMethod();
        ReturnKind kind = ReturnKind.of(method);
        Object result = invoke(call, kind);
        return kind != ReturnKind.PLAIN
                        && EventLoops.REACTOR_PRESENT
                        && EventLoops.isCurrentThread()
                        && !operations(call, each -> each instanceof CacheableOperation read && !read.isSync())
                                .isEmpty()
                ? Resubscription.allow(
                        Publishers.asReactive(method).getReturnType(), result, () -> invokeAgain(call, kind))
                : result;
    }

    private @Nullable Object invoke(MethodInvocation call, ReturnKind kind) throws Throwable {
        return new Invocation(call, kind, this)
                .run(invocation -> kind == ReturnKind.STREAM && EventLoops.REACTOR_PRESENT
                        ? executeStream(invocation, call)
                        : execute(invocation, targetOf(call), call.getMethod(), call.getArguments()));
    }

    private @Nullable Object invokeAgain(MethodInvocation call, ReturnKind kind) {
        try {
            return invoke(call, kind);
        } catch (Throwable e) {
            throw Results.sneak(e);
        }
    }

    private @Nullable Object executeStream(Invocation invocation, MethodInvocation call) {
        List<CacheOperation> late = operations(call, LeasingCacheInterceptor::isLateEvict);
        if (late.isEmpty()) {
            return execute(invocation, targetOf(call), call.getMethod(), call.getArguments());
        }
        // The views of these contexts only send the intents.
        late.forEach(evict -> new Context(metadataOf(evict, call), call.getArguments(), targetOf(call)));
        return Publishers.evictAtEnd(
                allButLateEvicts.around(invocation, call),
                late.stream()
                        .anyMatch(evict -> OperationPlan.mayReadResult(evict.getKey() + " " + evict.getCondition())),
                result -> lateEvicts.around(() -> result, call));
    }

    private Rehearsal rehearse(
            CacheOperationMetadata metadata,
            @Nullable Object[] args,
            Object target,
            Collection<? extends Cache> caches) {
        givenCaches.set(caches);
        try {
            return new Rehearsal(metadata, args, target);
        } finally {
            givenCaches.remove();
        }
    }

    private CacheOperationMetadata metadataOf(CacheOperation operation, MethodInvocation call) {
        return getCacheOperationMetadata(
                operation, call.getMethod(), AopProxyUtils.ultimateTargetClass(targetOf(call)));
    }

    private List<CacheOperation> operations(MethodInvocation call, Predicate<CacheOperation> wanted) {
        return operationsOf(call.getMethod(), AopProxyUtils.ultimateTargetClass(targetOf(call)), wanted);
    }

    private List<CacheOperation> operationsOf(
            Method method, @Nullable Class<?> targetClass, Predicate<CacheOperation> wanted) {
        Collection<CacheOperation> all =
                Objects.requireNonNull(getCacheOperationSource()).getCacheOperations(method, targetClass);
        return all == null ? List.of() : all.stream().filter(wanted).toList();
    }

    private static boolean isLateEvict(CacheOperation operation) {
        return operation instanceof CacheEvictOperation evict && !evict.isBeforeInvocation();
    }

    private static Object targetOf(MethodInvocation call) {
        return Objects.requireNonNull(call.getThis());
    }

    /** Spring's context remembers its key and its condition, so what is evaluated ahead of time is evaluated on a copy. */
    class Context extends CacheOperationContext implements Operation {

        private final CacheOperationMetadata metadata;
        private final @Nullable Object[] args;

        Context(CacheOperationMetadata metadata, @Nullable Object[] args, Object target) {
            super(metadata, args, target);
            this.metadata = metadata;
            this.args = args;
        }

        final @Nullable Object[] realArguments() {
            return args;
        }

        final Method realMethod() {
            return super.getMethod();
        }

        @Override
        public @Nullable Object keyAhead() {
            return rehearse(metadata, args, getTarget(), getCaches()).keyAhead();
        }

        @Override
        public boolean appliesAhead() {
            return getOperation().getCondition().isEmpty()
                    || rehearse(metadata, args, getTarget(), getCaches()).appliesAhead();
        }

        @Override
        public boolean mayCache(@Nullable Object result) {
            return canPutToCache(result);
        }
    }

    /** A context that Spring itself never carries out. */
    private final class Rehearsal extends Context {

        Rehearsal(CacheOperationMetadata metadata, @Nullable Object[] args, Object target) {
            super(metadata, args, target);
        }

        Collection<? extends Cache> caches() {
            return getCaches();
        }

        @Override
        public @Nullable Object keyAhead() {
            return generateKey(null);
        }

        @Override
        public boolean appliesAhead() {
            return isConditionPassing(null);
        }
    }

    /**
     * Spring picks its way of looking up by the return type that a context reports. For a {@code suspend} function that is
     * the blocking way, in which an event loop could not ask the cluster, and a cached {@code Flow} would come back a list.
     */
    private final class SuspendingContext extends Context {

        // Null while the superclass resolves the caches, so that a resolver sees the real function.
        private final @Nullable Method reactive;

        SuspendingContext(CacheOperationMetadata metadata, @Nullable Object[] args, Object target) {
            super(metadata, args, target);
            Collection<? extends Cache> caches = getCaches();
            // Other caches may have no asynchronous lookup, and Spring would try only the first of several.
            this.reactive = caches.size() == 1 && caches.iterator().next() instanceof InvocationView
                    ? Publishers.asReactive(realMethod())
                    : null;
        }

        @Override
        public Method getMethod() {
            return reactive != null ? reactive : realMethod();
        }
    }

    /** Carries out some of a method's operations, with this interceptor's caches, keys and error handler. */
    private final class SomeOperations extends CacheAspectSupport {

        SomeOperations(Predicate<CacheOperation> wanted) {
            setCacheOperationSource((method, targetClass) -> operationsOf(method, targetClass, wanted));
        }

        @Nullable
        Object around(CacheOperationInvoker invoker, MethodInvocation call) {
            return execute(invoker, targetOf(call), call.getMethod(), call.getArguments());
        }

        @Override
        protected CacheOperationContext getOperationContext(
                CacheOperation operation, Method method, @Nullable Object[] args, Object target, Class<?> targetClass) {
            return LeasingCacheInterceptor.this.getOperationContext(operation, method, args, target, targetClass);
        }

        @Override
        public @Nullable CacheResolver getCacheResolver() {
            return LeasingCacheInterceptor.this.getCacheResolver();
        }

        @Override
        public CacheErrorHandler getErrorHandler() {
            return LeasingCacheInterceptor.this.getErrorHandler();
        }
    }
}
