package io.nearcache.internal.spring;

import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.EventLoops;
import io.nearcache.internal.engine.Expectation;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.policy.EachOperation;
import io.nearcache.internal.policy.MethodCall;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/** One call of a {@code @CacheableEach} method. */
final class EachRead {

    private static final String NOT_CACHED = "that element is not cached";

    private final EachOperation each;
    private final MethodInvocation call;
    private final Views views;
    private final LeasingCacheInterceptor aspect;
    private final Cache cache;
    private volatile @Nullable AsyncCall asyncCall;
    private final Set<@Nullable Object> elements = new LinkedHashSet<>();
    private final Map<@Nullable Object, Operation> operations = new HashMap<>();
    private final Map<@Nullable Object, Object> keys = new LinkedHashMap<>();

    EachRead(EachOperation each, MethodInvocation call, LeasingCacheInterceptor aspect) {
        this.each = each;
        this.call = call;
        this.views = aspect.views();
        this.aspect = aspect;
        Collection<? extends Cache> caches = aspect.resolveCaches(each.operation(), call);
        this.cache = Views.undecorated(caches.iterator().next());
        Objects.requireNonNull(each.elementsOf(call.getArguments())).forEach(elements::add);
        for (Object element : elements) {
            add(
                    element,
                    aspect.operationOf(
                            each.operation(), call, each.argumentsFor(element, call.getArguments()), caches));
        }
    }

    @Nullable
    Object run(Invocation invocation) {
        Method method = call.getMethod();
        if (ReturnKind.of(method) == ReturnKind.PLAIN) {
            return each.result()
                    .toResult(lookUp(Collections.emptyMap())
                            .run(missing -> toValues(proceed(invocation, missing), missing)));
        }
        AsyncCall async = invocation.async();
        asyncCall = async;
        async.noteReads(operations.values());
        return Results.ofFuture(
                method,
                lookUpLater(invocation)
                        .thenCompose(bulk -> bulk.runLater(missing -> Results.toFuture(
                                        method,
                                        async.proceed(
                                                missing, bulk.loadsOfCaller(), () -> proceed(invocation, missing)))
                                .thenApply(result -> toValues(result, missing))))
                        .thenApply(each.result()::toResult));
    }

    private void add(@Nullable Object element, Operation operation) {
        try {
            if (operation.appliesAhead()) {
                keys.put(element, EachOperation.requireKey(operation.keyAhead()));
                operations.put(element, operation);
            }
        } catch (RuntimeException e) {
            each.failed(e, NOT_CACHED);
        }
    }

    private CompletableFuture<BulkLoad<@Nullable Object>> lookUpLater(Invocation invocation) {
        if (!EventLoops.isCurrentThread() || !(cache instanceof SpringCache ours)) {
            return CompletableFuture.completedFuture(lookUp(Collections.emptyMap()));
        }
        Map<@Nullable Object, Hit> near = new HashMap<>();

        keys.forEach((element, key) -> {
            Hit hit = ours.access().nearHit(key, expectationOf(element, ours));
            if (hit != null) {
                near.put(element, hit);
            }
        });
        if (near.size() == keys.size()
                || (anyCopyWillDo(ours) && keys.values().stream().allMatch(ours::hasNearCopy))) {
            return CompletableFuture.completedFuture(lookUp(near));
        }
        AsyncCall async = invocation.async();
        Set<@Nullable Object> wanted = new LinkedHashSet<>(elements);
        wanted.removeAll(near.keySet());
        wanted.stream()
                .map(operations::get)
                .filter(Objects::nonNull)
                .forEach(read -> async.noteKey(() -> new AskedKey(ours.access().engine(), read)));
        CompletableFuture<BulkLoad<@Nullable Object>> lookup = CompletableFuture.supplyAsync(
                () -> async.caller.call(() -> lookUp(near)),
                ours.access().engine().workers());
        async.callAhead(wanted, () -> proceed(invocation, wanted));
        return async.resume(lookup);
    }

    /** Otherwise a copy may be untagged, expired or due for a refresh, and an event loop cannot ask the cluster about that. */
    private boolean anyCopyWillDo(SpringCache ours) {
        return ours.getSettings().refreshAfter().isZero()
                && ours.getSettings().staleIfError().isZero()
                && operations.values().stream()
                        .limit(1)
                        .noneMatch(read -> views.policies.methodOf(read).policy() != null);
    }

    private Expectation expectationOf(@Nullable Object element, SpringCache ours) {
        return new CallExpectation(views.policies, operationOf(element), ours);
    }

    private BulkLoad<@Nullable Object> lookUp(Map<@Nullable Object, Hit> known) {
        Map<@Nullable Object, Object> others = new LinkedHashMap<>(keys);
        others.keySet().removeAll(known.keySet());
        Batch<@Nullable Object> batch = cache instanceof SpringCache ours
                ? new BulkRead<>(
                        ours.access(),
                        known,
                        others,
                        element -> expectationOf(element, ours),
                        element -> views.policies.apply(operationOf(element), cache))
                : new KeyByKeyRead<>(
                        keys, aspect.getErrorHandler(), element -> views.of(List.of(cache), operationOf(element))
                                .iterator()
                                .next());
        return new BulkLoad<>(elements, batch, this::mayCache, this::leaveCaller);
    }

    /** The elements are what the results are found by, so they cannot be copies. */
    private @Nullable BooleanSupplier leaveCaller(Engine engine) {
        AsyncCall async = asyncCall;
        if (async != null && async.hasOutcome()) {
            return null;
        }
        Object element = keys.keySet().iterator().next();
        AskedKey key = new AskedKey(engine, operationOf(element));
        Predicate<@Nullable Object[]> giveKey = arguments -> key.isGivenBy(each.argumentsFor(element, arguments));
        return elements.stream().allMatch(one -> ArgumentCopies.isImmutable(engine, one))
                        && ArgumentCopies.replace(engine, call.getMethod(), call.getArguments(), giveKey)
                ? () -> giveKey.test(call.getArguments())
                : null;
    }

    private boolean mayCache(@Nullable Object element, @Nullable Object value) {
        try {
            return keys.containsKey(element)
                    && each.result().mayCache(value)
                    && operationOf(element).mayCache(value);
        } catch (RuntimeException e) {
            each.failed(e, NOT_CACHED);
            return false;
        }
    }

    private @Nullable Object proceed(Invocation invocation, Set<@Nullable Object> missing) {
        return invocation.proceedWith(each.argumentsForAll(missing, call.getArguments()));
    }

    private Map<?, ?> toValues(@Nullable Object result, Set<@Nullable Object> missing) {
        Object target = Objects.requireNonNull(call.getThis());
        return each.result()
                .toValues(
                        result, missing, new MethodCall(call.getMethod(), call.getArguments(), target, List.of(cache)));
    }

    private Operation operationOf(@Nullable Object element) {
        return Objects.requireNonNull(operations.get(element));
    }
}
