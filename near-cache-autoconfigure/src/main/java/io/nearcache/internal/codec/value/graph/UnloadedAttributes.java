package io.nearcache.internal.codec.value.graph;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/** The interceptor of a copy of an enhanced entity. Reading an attribute that was not loaded throws, as when detached. */
public final class UnloadedAttributes implements InvocationHandler {

    private final Class<?> entity;
    private final Set<String> names = ConcurrentHashMap.newKeySet();

    private UnloadedAttributes(Class<?> entity, List<String> names) {
        this.entity = entity;
        this.names.addAll(names);
    }

    public static void install(Object entity, List<String> names) {
        Class<?> type = entity.getClass();
        Class<?> contract = hibernateClass(type, "bytecode.enhance.spi.interceptor.BytecodeLazyAttributeInterceptor");
        Object interceptor = Proxy.newProxyInstance(
                contract.getClassLoader(), new Class<?>[] {contract}, new UnloadedAttributes(type, names));
        Objects.requireNonNull(HibernateParts.interceptorField(type)).set(entity, interceptor);
    }

    /** A read is given the entity, the attribute's name and its value. A write is given the new value too. */
    @Override
    public @Nullable Object invoke(Object self, Method method, Object[] arguments) throws ReflectiveOperationException {
        String name = method.getName();
        if (name.startsWith("read") && method.getParameterCount() == 3) {
            if (names.contains((String) arguments[1])) {
                throw (RuntimeException) hibernateClass(entity, "LazyInitializationException")
                        .getConstructor(String.class)
                        .newInstance(entity.getName() + "." + arguments[1] + " was not loaded when it was cached");
            }
            return arguments[2];
        }
        if (name.startsWith("write") && method.getParameterCount() == 4) {
            names.remove((String) arguments[1]);
            return arguments[3];
        }
        return switch (name) {
            case "isAttributeLoaded" -> !names.contains((String) arguments[0]);
            case "attributeInitialized" -> names.remove((String) arguments[0]);
            case "hasAnyUninitializedAttributes" -> !names.isEmpty();
            case "getInitializedLazyAttributeNames" -> Set.of();
            case "getEntityName", "toString" -> entity.getName();
            case "hashCode" -> System.identityHashCode(self);
            case "equals" -> self == arguments[0];
            default -> method.getReturnType() == boolean.class ? false : null;
        };
    }

    private static Class<?> hibernateClass(Class<?> entity, String name) {
        return ClassUtils.resolveClassName("org.hibernate." + name, entity.getClassLoader());
    }
}
