package io.nearcache.internal.spring;

import io.nearcache.internal.change.Terms;
import io.nearcache.internal.policy.Declaration;
import io.nearcache.internal.policy.EachOperation;
import io.nearcache.internal.policy.MethodCall;
import io.nearcache.internal.policy.TagExpressions;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.StaticMethodMatcherPointcutAdvisor;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.AbstractCacheInvoker;

/** Carries out the annotations that Spring's interceptor knows nothing of, with that interceptor's caches, keys and error handler. */
public final class BulkAdvisor extends StaticMethodMatcherPointcutAdvisor {

    private static final long serialVersionUID = 1L;

    private final transient LeasingAspectPostProcessor aspects;
    private final transient Supplier<Cache> tags;

    /** Takes what gives the cache whose keys are tags. */
    public BulkAdvisor(LeasingAspectPostProcessor aspects, Supplier<Cache> tags) {
        this.aspects = aspects;
        this.tags = tags;
        // Each bean's class passes here once, so a wrong annotation stops the start.
        setClassFilter(aspects.declarations()::scan);
        setAdvice(new Advice());
    }

    @Override
    public int getOrder() {
        return aspects.adviceOrder();
    }

    @Override
    public boolean matches(Method method, Class<?> targetClass) {
        return aspects.declarations().of(method, targetClass).hasOperation();
    }

    private @Nullable Object evict(
            Declaration declared, MethodInvocation call, Invocation invocation, LeasingCacheInterceptor aspect) {

        List<BulkEvict> evicts = new ArrayList<>();
        List<EvictedKeys> keys = new ArrayList<>();
        declared.evictEach().forEach(each -> keys.add(addElements(each, call, aspect, evicts)));
        TagExpressions tagged = declared.evictTags();
        if (tagged != null) {
            keys.add(addTags(tagged, call, evicts));
        }
        return Results.afterSuccess(
                call.getMethod(), invocation.invoke(), tagged != null && tagged.readResult(), result -> {
                    keys.forEach(each -> each.finish(result));
                    evicts.forEach(evict -> evict.run(aspect.getErrorHandler()));
                });
    }

    /** Adds the evicts of the elements, and returns their keys. */
    private static EvictedKeys addElements(
            EachOperation each, MethodInvocation call, LeasingCacheInterceptor aspect, List<BulkEvict> evicts) {
        Collection<? extends Cache> caches = aspect.resolveCaches(each.operation(), call);
        EvictedKeys keys = new EvictedKeys(failure -> each.failed(failure, "its caches are cleared"));
        Collection<?> elements = each.reusableElementsOf(call.getArguments());
        Set<@Nullable Object> known = Collections.newSetFromMap(new IdentityHashMap<>());
        Runnable addNewElements = () -> new ArrayList<@Nullable Object>(elements)
                .stream()
                        .filter(known::add)
                        .forEach(element -> keys.addOfArguments(() -> keyOf(aspect.operationOf(
                                each.operation(), call, each.argumentsFor(element, call.getArguments()), caches))));
        addNewElements.run();
        caches.forEach(cache -> evicts.add(new BulkEvict(cache, keys)));
        // The method may add some.
        keys.addAfterMethod(addNewElements);
        return keys;
    }

    private static List<Object> keyOf(Operation operation) {
        return operation.appliesAhead() ? List.of(EachOperation.requireKey(operation.keyAhead())) : List.of();
    }

    /** Does the same for the tags. */
    private EvictedKeys addTags(TagExpressions tagged, MethodInvocation call, List<BulkEvict> evicts) {
        MethodCall root = new MethodCall(
                call.getMethod(), call.getArguments(), Objects.requireNonNull(call.getThis()), List.of());
        EvictedKeys keys = new EvictedKeys(failure -> tagged.failed(failure, "all tags are evicted"));
        keys.addOfArguments(() -> possible(tagged.ofArguments(root)));
        evicts.add(new BulkEvict(tags.get(), keys));
        if (tagged.readResult()) {
            keys.addOfResult(result -> possible(tagged.ofResult(root, result)));
        }
        return keys;
    }

    /** No entry has a tag that is past the limit. */
    private static List<String> possible(Set<String> tags) {
        return tags.stream().filter(Terms::isTag).toList();
    }

    /** It is a cache invoker so that its beans are known to depend on the manager. */
    private final class Advice extends AbstractCacheInvoker implements MethodInterceptor {

        @Override
        public @Nullable Object invoke(MethodInvocation call) throws Throwable {
            LeasingCacheInterceptor aspect = aspects.interceptor();
            if (aspect == null) {
                return call.proceed();
            }
            Method method = call.getMethod();
            Declaration declared = aspects.declarations().ofCall(method, Objects.requireNonNull(call.getThis()));
            EachOperation each = declared.readEach();
            if (each == null) {
                return Invocation.run(
                        call,
                        ReturnKind.of(method),
                        aspect,
                        this,
                        invocation -> evict(declared, call, invocation, aspect));
            }
            if (each.elementsOf(call.getArguments()) == null) {
                return call.proceed();
            }
            return Invocation.run(call, ReturnKind.of(method), aspect, this, new EachRead(each, call, aspect)::run);
        }
    }
}
