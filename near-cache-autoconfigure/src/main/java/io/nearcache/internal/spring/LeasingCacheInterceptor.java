package io.nearcache.internal.spring;

import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.engine.EventLoops;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.cache.interceptor.CacheResolver;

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
        Stream.of(this, allButLateEvicts, lateEvicts).forEach(aspect -> logAs(original, aspect));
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
        Collection<? extends Cache> given =
                context instanceof AsyncContext || context instanceof Rehearsal ? givenCaches.get() : null;
        Collection<? extends Cache> caches = given != null ? given : super.getCaches(context, resolver);
        return context instanceof Rehearsal ? caches : views.of(caches, context);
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
        if (ReturnKind.of(method) == ReturnKind.PLAIN) {
            return new Context(metadata, args, target);
        }
        Invocation invocation = Invocation.of(method, args);
        Operation first = invocation == null ? null : invocation.async().firstRead(operation);
        Supplier<AsyncContext> context = () -> new AsyncContext(metadata, args, target, invocation, first);
        return first == null
                ? context.get()
                : withCaches(
                        first.caches().stream().map(ForwardingCache::behind).toList(), context);
    }

    @Override
    protected @Nullable CompletableFuture<?> doRetrieve(Cache cache, Object key) {
        return Invocation.retrieve(cache, () -> super.doRetrieve(cache, key));
    }

    @Override
    public @Nullable Object invoke(MethodInvocation call) throws Throwable {
        ReturnKind kind = ReturnKind.of(call.getMethod());
        return Invocation.run(
                call,
                kind,
                this,
                this,
                invocation -> kind == ReturnKind.STREAM && EventLoops.REACTOR_PRESENT
                        ? executeStream(invocation, call)
                        : execute(invocation, targetOf(call), call.getMethod(), call.getArguments()));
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
                result -> invocation.async().evaluate(() -> lateEvicts.around(() -> result, call)));
    }

    private Rehearsal rehearse(
            CacheOperationMetadata metadata,
            @Nullable Object[] args,
            Object target,
            Collection<? extends Cache> caches) {
        return withCaches(caches, () -> new Rehearsal(metadata, args, target));
    }

    private static <T extends Context> T withCaches(Collection<? extends Cache> caches, Supplier<T> context) {
        givenCaches.set(caches);
        try {
            return context.get();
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

    /** Spring names its logger after the class, so {@code org.springframework.cache=TRACE} would not reach a subclass. */
    private static void logAs(CacheAspectSupport original, CacheAspectSupport aspect) {
        new DirectFieldAccessor(aspect)
                .setPropertyValue("logger", new DirectFieldAccessor(original).getPropertyValue("logger"));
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

        @Override
        public final @Nullable Object[] arguments() {
            return args;
        }

        @Override
        public final Collection<? extends Cache> caches() {
            return getCaches();
        }

        @Override
        public final List<Object> cacheIdentities() {
            return getCaches().stream().map(Views::identityOf).toList();
        }

        @Override
        public final Scopes scopes() {
            return Views.scopesOf(getCaches());
        }

        @Override
        public final boolean applies() {
            return isConditionPassing(null);
        }

        @Override
        public final @Nullable Object key() {
            return getGeneratedKey() != null ? getGeneratedKey() : generateKey(null);
        }

        @Override
        public final Method realMethod() {
            return super.getMethod();
        }

        @Override
        public @Nullable Object keyFor(@Nullable Object[] arguments) {
            return rehearse(metadata, arguments, getTarget(), getCaches()).keyAhead();
        }

        @Override
        public List<Object> cachesAhead() {
            return new Rehearsal(metadata, args, getTarget())
                    .caches().stream().map(Views::identityOf).toList();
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

        @Override
        public void store(@Nullable Object result) {
            if (canPutToCache(result)) {
                Object key =
                        Objects.requireNonNull(getGeneratedKey() != null ? getGeneratedKey() : generateKey(result));
                getCaches().stream()
                        .filter(ForwardingCache.class::isInstance)
                        .forEach(cache -> doPut(cache, key, result));
            }
        }
    }

    /** A context that Spring itself never carries out. */
    private final class Rehearsal extends Context {

        Rehearsal(CacheOperationMetadata metadata, @Nullable Object[] args, Object target) {
            super(metadata, args, target);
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

    /** The context of a method that answers later, which Spring goes on with on whichever thread the answer comes. */
    private final class AsyncContext extends Context implements AsyncOperation {

        // All null while the superclass resolves the caches, so that a resolver sees the real function.
        private final @Nullable Invocation invocation;
        private final @Nullable Operation first;
        private final @Nullable Method reactive;

        AsyncContext(
                CacheOperationMetadata metadata,
                @Nullable Object[] args,
                Object target,
                @Nullable Invocation invocation,
                @Nullable Operation first) {
            super(metadata, args, target);
            this.invocation = invocation;
            this.first = first;
            this.reactive = needsAsyncLookup() ? Publishers.asReactive(realMethod()) : null;
            if (invocation != null) {
                invocation.note(this);
            }
        }

        @Override
        public Method getMethod() {
            return reactive != null ? reactive : realMethod();
        }

        @Override
        public @Nullable AsyncCall call() {
            return invocation == null ? null : invocation.async();
        }

        @Override
        public void callAhead() {
            Objects.requireNonNull(invocation).callAhead();
        }

        @Override
        protected boolean isConditionPassing(@Nullable Object result) {
            return first != null ? first.applies() : evaluate(() -> super.isConditionPassing(result));
        }

        @Override
        protected @Nullable Object generateKey(@Nullable Object result) {
            // A view knows its miss by the very key, which may have been asked for before Spring gets to it.
            Object known = first != null ? first.key() : getGeneratedKey();
            return known != null ? known : evaluate(() -> super.generateKey(result));
        }

        private <T extends @Nullable Object> T evaluate(Supplier<T> expression) {
            return invocation == null ? expression.get() : invocation.async().evaluate(expression);
        }

        /**
         * Spring picks its way of looking up by the return type that a context reports. For a {@code suspend} function that
         * is the blocking way, in which an event loop could not ask the cluster, and a cached {@code Flow} would come back a
         * list. Other caches may have no other way.
         */
        private boolean needsAsyncLookup() {
            return ReturnKind.suspends(realMethod())
                    && EventLoops.REACTOR_PRESENT
                    && (EventLoops.isCurrentThread() || ReturnKind.of(realMethod()) == ReturnKind.STREAM)
                    && getCaches().stream().allMatch(InvocationView.class::isInstance);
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
        protected @Nullable CompletableFuture<?> doRetrieve(Cache cache, Object key) {
            return LeasingCacheInterceptor.this.doRetrieve(cache, key);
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
