package io.nearcache.tenants;

import static io.nearcache.testing.TestHazelcast.sharedMember;

import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Managers;
import io.nearcache.testing.Tenants;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Instances of an application with tenants, all of which share the cache "common". */
abstract class TwoShops {

    @RegisterExtension
    final Managers managers = new Managers();

    final AtomicInteger runs = new AtomicInteger();

    final Supplier<String> row = () -> {
        runs.incrementAndGet();
        return "row of " + Tenants.OF_THREAD.get();
    };

    final Instance start() {
        return start(settings -> {});
    }

    final Instance start(Consumer<NearCacheSettings.Builder> settings) {
        DefaultNearCacheManager manager = managers.manager(sharedMember());
        manager.scopeBy(Tenants::current);
        manager.configureDefaults(settings);
        manager.configureCache("common", common -> common.scoped(false));
        return new Instance(manager, manager.getCache("rows"), Contexts.bean(manager, Shop.class));
    }

    /** Returns what the tenants a and b and a thread with none have for a key, with a dash for nothing. */
    final String held(Instance instance, Object key) {
        managers.settle();
        return String.join(
                ", ",
                Stream.of("a", "b", null)
                        .map(tenant -> Tenants.as(tenant, () -> instance.rows.get(key, String.class)))
                        .map(value -> value == null ? "-" : value)
                        .toList());
    }

    final void putForAll(Instance instance, Object key) {
        Stream.of("a", "b", null).forEach(tenant -> Tenants.runAs(tenant, () -> instance.rows.put(key, "old")));
        managers.settle();
    }

    record Instance(DefaultNearCacheManager manager, NearCache rows, Shop shop) {}
}
