package io.nearcache.internal.spring;

import io.nearcache.internal.engine.EventLoops;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.policy.EachOperation;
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
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/** One call of a {@code @CacheableEach} method. */
final class EachRead {

    private static final String NOT_CACHED = "that element is not cached";

    private final EachOperation each;
    private final MethodInvocation call;
    private final Invocation invocation;
    private final Views views;
    private final LeasingCacheInterceptor aspect;
    private final Cache cache;
    private final Set<@Nullable Object> elements = new LinkedHashSet<>();
    private final Map<@Nullable Object, Operation> operations = new HashMap<>();
    private final Map<@Nullable Object, Object> keys = new LinkedHashMap<>();

    EachRead(EachOperation each, MethodInvocation call, Invocation invocation, LeasingCacheInterceptor aspect) {
        this.each = each;
        this.call = call;
        this.invocation = invocation;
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
    Object run() {
        Method method = call.getMethod();
        if (ReturnKind.of(method) == ReturnKind.PLAIN) {
            return each.toResult(lookUp(Collections.emptyMap()).run(missing -> each.toValues(proceed(missing))));
        }
        return Results.ofEach(method, subscribe -> lookUpLater()
                .thenCompose(bulk -> bulk.runLater(
                        missing -> subscribe.apply(proceed(missing)).thenApply(each::toValues)))
                .thenApply(each::toResult));
    }

    private void add(@Nullable Object element, Operation operation) {
        try {
            if (operation.appliesAhead()) {
                keys.put(element, Objects.requireNonNull(operation.keyAhead(), "The key is null"));
                operations.put(element, operation);
            }
        } catch (RuntimeException e) {
            each.failed(e, NOT_CACHED);
        }
    }

    private CompletableFuture<BulkLoad<@Nullable Object>> lookUpLater() {
        if (!EventLoops.isCurrentThread() || !(cache instanceof SpringCache ours)) {
            return CompletableFuture.completedFuture(lookUp(Collections.emptyMap()));
        }
        Map<@Nullable Object, Hit> near = new HashMap<>();
        boolean tagged = needsTags();
        keys.forEach((element, key) -> {
            Hit hit = ours.nearHit(key);
            if (hit != null && (!tagged || hit.isTagged())) {
                near.put(element, hit);
            }
        });
        return near.size() == keys.size()
                        || (anyCopyWillDo(ours) && keys.values().stream().allMatch(ours::hasNearCopy))
                ? CompletableFuture.completedFuture(lookUp(near))
                : CompletableFuture.supplyAsync(
                        () -> lookUp(near), ours.engine().workers());
    }

    /** Otherwise a copy may be untagged, expired or due for a refresh, and an event loop cannot ask the cluster about that. */
    private boolean anyCopyWillDo(SpringCache ours) {
        return ours.getSettings().refreshAfter().isZero()
                && ours.getSettings().staleIfError().isZero()
                && operations.values().stream().limit(1).noneMatch(views::hasPolicy);
    }

    private boolean needsTags() {
        return operations.values().stream().limit(1).anyMatch(views::needsTags);
    }

    private BulkLoad<@Nullable Object> lookUp(Map<@Nullable Object, Hit> known) {
        Map<@Nullable Object, Object> others = new LinkedHashMap<>(keys);
        others.keySet().removeAll(known.keySet());
        Batch<@Nullable Object> batch = cache instanceof SpringCache ours
                ? new BulkRead<>(
                        ours, known, others, needsTags(), element -> views.applyPolicy(operationOf(element), cache))
                : new KeyByKeyRead<>(
                        keys, aspect.getErrorHandler(), element -> views.of(List.of(cache), operationOf(element))
                                .iterator()
                                .next());
        return new BulkLoad<>(elements, batch, this::mayCache);
    }

    private boolean mayCache(@Nullable Object element, @Nullable Object value) {
        try {
            return keys.containsKey(element) && operationOf(element).mayCache(value);
        } catch (RuntimeException e) {
            each.failed(e, NOT_CACHED);
            return false;
        }
    }

    private @Nullable Object proceed(Set<@Nullable Object> missing) {
        return invocation.proceedWith(each.argumentsForAll(missing, call.getArguments()));
    }

    private Operation operationOf(@Nullable Object element) {
        return Objects.requireNonNull(operations.get(element));
    }
}
