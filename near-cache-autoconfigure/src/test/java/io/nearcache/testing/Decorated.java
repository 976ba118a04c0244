package io.nearcache.testing;

import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import com.hazelcast.ringbuffer.Ringbuffer;
import org.aopalliance.intercept.MethodInterceptor;
import org.springframework.aop.framework.ProxyFactory;

/** Wraps a real instance, and its maps and ring buffers, as a tracing library does. Only Hazelcast's API is left. */
public final class Decorated {

    private Decorated() {}

    public static HazelcastInstance of(HazelcastInstance hazelcast) {
        return wrap(HazelcastInstance.class, hazelcast);
    }

    private static <T> T wrap(Class<T> type, Object target) {
        ProxyFactory factory = new ProxyFactory(type, (MethodInterceptor) call -> {
            Object result = call.proceed();
            Class<?> returned = call.getMethod().getReturnType();
            return returned == IMap.class || returned == Ringbuffer.class ? wrap(returned, result) : result;
        });
        factory.setTarget(target);
        return type.cast(factory.getProxy());
    }
}
