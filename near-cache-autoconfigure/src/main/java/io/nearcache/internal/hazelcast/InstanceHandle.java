package io.nearcache.internal.hazelcast;

import com.hazelcast.client.impl.clientside.HazelcastClientProxy;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.instance.impl.HazelcastInstanceProxy;
import com.hazelcast.spi.impl.SerializationServiceSupport;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.aop.target.HotSwappableTargetSource;
import org.springframework.beans.DirectFieldAccessor;

/**
 * The one {@code HazelcastInstance} that the caches and the application hold, while the instance behind it is replaced.
 * Libraries cast it to Hazelcast's own handle classes, so it is of one of those wherever it can be.
 */
final class InstanceHandle {

    private final HazelcastInstance handle;
    private final @Nullable HotSwappableTargetSource target;

    private InstanceHandle(HazelcastInstance handle, @Nullable HotSwappableTargetSource target) {
        this.handle = handle;
        this.target = target;
    }

    /** For a client that stays a client, or a member that stays a member. */
    static InstanceHandle ofOneKind(HazelcastInstance first) {
        return new InstanceHandle(first, null);
    }

    static InstanceHandle ofAnyKind(HazelcastInstance first) {
        var target = new HotSwappableTargetSource(first);
        var factory = new ProxyFactory(HazelcastInstance.class, SerializationServiceSupport.class);
        factory.setTargetSource(target);
        factory.setOpaque(true);
        return new InstanceHandle((HazelcastInstance) factory.getProxy(InstanceHandle.class.getClassLoader()), target);
    }

    HazelcastInstance get() {
        return handle;
    }

    void pointTo(HazelcastInstance next) {
        if (target != null) {
            target.swap(next);
        } else if (handle instanceof HazelcastClientProxy client) {
            client.client = ((HazelcastClientProxy) next).client;
        } else {
            new DirectFieldAccessor(handle).setPropertyValue("original", ((HazelcastInstanceProxy) next).getOriginal());
        }
    }
}
