package io.nearcache.internal.policy;

import java.lang.reflect.Method;
import java.util.Collection;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.core.ResolvableType;

/** Takes the result of a {@code @CacheableEach} method apart into one value for each element, and puts one together. */
public interface EachResult {

    /** Returns the values of a result by their elements, as a single method's would be cached. */
    Map<?, ?> toValues(@Nullable Object result, Set<?> asked, MethodCall call);

    /** Returns values in the type that the method returns. */
    Object toResult(Map<@Nullable Object, @Nullable Object> values);

    /** Tells whether one of {@link #toValues} may be cached. */
    default boolean mayCache(@Nullable Object value) {
        return true;
    }

    /** Returns the type of a method's result, without the future or the publisher that it comes in. */
    static ResolvableType typeOf(Method method, Class<?> owner) {
        ResolvableType type = ResolvableType.forMethodReturnType(method, owner);
        ReactiveAdapter adapter = type.toClass() == Object.class
                ? null
                : ReactiveAdapterRegistry.getSharedInstance().getAdapter(type.toClass());
        return CompletableFuture.class.isAssignableFrom(type.toClass()) || (adapter != null && !adapter.isMultiValue())
                ? type.getGeneric(0)
                : type;
    }

    /** Tells whether a type has its values without their elements. */
    static boolean isList(Class<?> type) {
        return type == Iterable.class || Collection.class.isAssignableFrom(type);
    }
}
