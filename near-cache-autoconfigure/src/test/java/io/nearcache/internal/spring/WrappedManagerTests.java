package io.nearcache.internal.spring;

import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.testing.CachedMethods;
import io.nearcache.testing.Managers;
import io.nearcache.testing.TestHazelcast;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.cache.support.SimpleCacheManager;
import org.springframework.cache.transaction.TransactionAwareCacheManagerProxy;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;

/** Promise 3 behind the wrappers that applications and tracing libraries put around a manager. */
@ParameterizedClass
@MethodSource("wrappers")
class WrappedManagerTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final TransactionTemplate transaction =
            new TransactionTemplate(new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));
    private final AnnotationConfigApplicationContext context;
    private final CachedMethods methods;
    private final NearCache inner = managers.cache();
    private final Cache other;

    WrappedManagerTests(UnaryOperator<CacheManager> wrapper) {
        context = CachedMethods.context(wrapper.apply(managers.latest()));
        methods = context.getBean(CachedMethods.class);
        other = wrapper.apply(managers.manager(TestHazelcast.sharedMember())).getCache(CachedMethods.CACHE);
    }

    static List<Named<UnaryOperator<CacheManager>>> wrappers() {
        return List.of(
                Named.of("transaction-aware", TransactionAwareCacheManagerProxy::new),
                Named.of("with a tenant in each key", WrappedManagerTests::withTenant),
                Named.of("both", manager -> withTenant(new TransactionAwareCacheManagerProxy(manager))));
    }

    @AfterEach
    void close() {
        context.close();
    }

    @Test
    void anUndisturbedLoadIsSharedAsAFill() {
        methods.plain("plain", () -> "value");
        resultOf(methods.plainFuture("future", () -> inBackground(() -> "value")));
        transaction.execute(status -> methods.plain("in a transaction", () -> "value"));

        managers.settle();
        assertThat(List.of("plain", "future", "in a transaction"))
                .allMatch(key -> "value".equals(other.get(key, String.class)));
        assertThat(inner.getStatistics().invalidationsSent()).isZero();
    }

    @Test
    void anEvictBeatsASlowLoad() {
        methods.plain("plain", () -> evicting("plain"));
        resultOf(methods.plainFuture("future", () -> inBackground(() -> evicting("future"))));
        transaction.execute(status -> methods.plain("in a transaction", () -> evicting("in a transaction")));
        transaction.setReadOnly(true);
        transaction.execute(status -> methods.plain("read-only", () -> evicting("read-only")));

        assertThat(List.of("plain", "future", "in a transaction", "read-only"))
                .allMatch(key -> other.get(key) == null && "new".equals(methods.plain(key, () -> "new")));
    }

    @Test
    void aPutByHandInsideACachedMethodIsStillAWrite() {
        Cache wrapped = context.getBean(CacheManager.class).getCache(CachedMethods.CACHE);

        transaction.execute(status -> methods.plain("key", () -> {
            wrapped.put("by hand", "value");
            return "value";
        }));
        wrapped.put("afterwards", "value");

        assertThat(List.of("by hand", "afterwards")).allMatch(key -> "value".equals(other.get(key, String.class)));
    }

    private String evicting(String key) {
        resultOf(inBackground(() -> other.evictIfPresent(key)));
        return "old";
    }

    private static CacheManager withTenant(CacheManager manager) {
        Cache cache = manager.getCache(CachedMethods.CACHE);
        Cache wrapper = (Cache) Proxy.newProxyInstance(
                Cache.class.getClassLoader(), new Class<?>[] {Cache.class}, (proxy, method, arguments) -> {
                    if (arguments != null) {
                        arguments[0] = new SimpleKey("tenant", arguments[0]);
                    }
                    return method.invoke(cache, arguments);
                });
        var wrapped = new SimpleCacheManager();
        wrapped.setCaches(List.of(wrapper));
        wrapped.initializeCaches();
        return wrapped;
    }
}
