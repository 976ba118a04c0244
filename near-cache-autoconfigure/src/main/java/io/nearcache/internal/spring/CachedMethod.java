package io.nearcache.internal.spring;

import io.nearcache.internal.change.ScopeTags;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.codec.Author;
import io.nearcache.internal.diagnosis.CachedMethodName;
import io.nearcache.internal.near.Guard;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.policy.Declaration;
import io.nearcache.internal.policy.EachResult;
import io.nearcache.internal.policy.Policy;
import io.nearcache.internal.policy.ValueType;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;
import org.springframework.util.ObjectUtils;

/** What one cached method declares of its results. It holds for a hit too, whichever method stored that. */
final class CachedMethod {

    private final @Nullable Policy policy;
    private final long number;
    private final CachedMethodName name;
    private final boolean optional;
    private volatile ValueType type;

    /** @param owner the class that gives the method's type variables their values */
    CachedMethod(Method method, Class<?> owner, Declaration declared) {
        ResolvableType returned = returnTypeOf(method, owner);
        ReturnKind kind = ReturnKind.of(method);
        ResolvableType result = kind == ReturnKind.PLAIN || (kind == ReturnKind.SINGLE && ReturnKind.suspends(method))
                ? returned
                : returned.getGeneric(0);
        if (declared.readEach() != null) {
            result = EachResult.isList(result.toClass())
                    ? result.as(Iterable.class).getGeneric(0)
                    : result.asMap().getGeneric(1);
        } else if (kind == ReturnKind.STREAM) {
            result = ResolvableType.forClassWithGenerics(Iterable.class, result);
        }
        this.policy = declared.policy();
        this.name = new CachedMethodName(nameOf(method, owner), ReturnKind.isPublisher(method));
        this.number = policy == null ? Author.NO_POLICY : policy.number();
        this.optional = result.toClass() == Optional.class && (kind == ReturnKind.PLAIN || declared.readEach() != null);
        this.type = ValueType.of(optional ? result.getGeneric(0) : result);
    }

    @Nullable
    Policy policy() {
        return policy;
    }

    CachedMethodName name() {
        return name;
    }

    boolean hasLifetime() {
        return policy != null && policy.hasLifetime();
    }

    /** Takes note of a result. An unchecked cast lets a method return what does not fit, and a hit may then be the same. */
    void returned(@Nullable Object result) {
        Object value = optional ? ObjectUtils.unwrapOptional(result) : result;
        if (value != null && !type.fits(value)) {
            type = type.widenedFor(value);
        }
    }

    /** Tells whether the entry may suit, as far as that can be told without its value. */
    boolean mayAccept(Hit hit) {
        return hit.author().isKnown()
                && (hit.guard() != null || !hasLifetime())
                && (policy == null || hit.isTagged() || !policy.hasTags());
    }

    /** Tells whether the method could have returned a value, and would still have it cached. */
    boolean accepts(Hit hit, Call call) {
        Guard guard = hit.guard();
        if (guard != null && guard.isApprovedBy(this)) {
            return true;
        }
        Object value = optional ? ObjectUtils.unwrapOptional(hit.get()) : hit.get();
        if (!mayAccept(hit) || !type.fits(value)) {
            return false;
        } else if (guard == null) {
            return true;
        }
        Guard.Provenance made = guard.provenance();
        Duration lifetime = null;
        if (made.author().policy() != number) {
            Terms terms = call.termsOf(value);
            if (terms.tags() != null
                    && !hit.tags().stream().map(ScopeTags::declared).toList().containsAll(terms.tags())) {
                return false;
            }
            lifetime =
                    terms.lifetime() == null && made.author().hasPolicy() ? call.lifetimeOfCache() : terms.lifetime();
        } else if (!type.hasArguments()) {
            return true;
        }
        if (lifetime != null && made.lifetime().compareTo(lifetime) > 0) {
            return !lifetime.isZero() && made.age().compareTo(lifetime) < 0;
        }
        guard.approve(this);
        return true;
    }

    /** A repository's method is named after the application's interface, whichever declares it. */
    private static String nameOf(Method method, Class<?> owner) {
        Class<?> type = Proxy.isProxyClass(owner) || owner.isHidden()
                ? Stream.of(owner.getInterfaces())
                        .filter(method.getDeclaringClass()::isAssignableFrom)
                        .findFirst()
                        .orElse(method.getDeclaringClass())
                : ClassUtils.getUserClass(owner);
        return Stream.of(method.getParameterTypes())
                .map(Class::getSimpleName)
                .collect(Collectors.joining(",", ClassUtils.getShortName(type) + "." + method.getName() + "(", ")"));
    }

    /** A {@code suspend} function hands its result to its last parameter, a {@code Continuation<? super T>}. */
    private static ResolvableType returnTypeOf(Method method, Class<?> owner) {
        return ReturnKind.suspends(method)
                ? ResolvableType.forMethodParameter(method, method.getParameterCount() - 1, owner)
                        .getGeneric(0)
                : ResolvableType.forMethodReturnType(method, owner);
    }

    /** One call of the method, on one cache. */
    interface Call {

        /** Returns the terms that it would store a result under. */
        Terms termsOf(@Nullable Object result);

        /** Returns {@code null} if there is no limit. */
        @Nullable
        Duration lifetimeOfCache();
    }
}
