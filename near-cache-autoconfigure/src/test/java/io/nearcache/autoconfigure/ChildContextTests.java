package io.nearcache.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.annotation.CacheEvictTags;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.testing.TestHazelcast;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.context.support.GenericApplicationContext;

/** A child context with its own {@code @EnableCaching} uses the manager of its parent. */
@ExtendWith(OutputCaptureExtension.class)
class ChildContextTests {

    private static final String WARNING = "SpringApplicationBuilder";

    private final ConfigurableApplicationContext parent = builder(Parent.class)
            .initializers((GenericApplicationContext context) -> context.registerBean(
                    HazelcastInstance.class, TestHazelcast::sharedMember, bean -> bean.setDestroyMethodName("")))
            .properties("nearcache.remote-timeout=30s", "nearcache.app-prefix=" + TestHazelcast.uniqueName())
            .run();

    @AfterEach
    void close() {
        parent.close();
    }

    @Test
    void itsTagsAreEvicted(CapturedOutput output) {
        try (var child = builder(Child.class).parent(parent).run()) {
            Prices prices = child.getBean(Prices.class);
            assertThat(prices.find(1, () -> {})).isEqualTo(1);
            assertThat(prices.find(1, () -> {})).isEqualTo(1);

            prices.changeAll();

            assertThat(prices.find(1, () -> {})).isEqualTo(2);
            assertThat(output).doesNotContain(WARNING);
        }
    }

    @Test
    void anEvictBeatsItsRunningLoad() {
        try (var child = builder(Child.class).parent(parent).run()) {
            Prices prices = child.getBean(Prices.class);

            prices.find(
                    1,
                    () -> parent.getBean(CacheManager.class).getCache("prices").evict(1));

            assertThat(prices.find(1, () -> {})).isEqualTo(2);
        }
    }

    @Test
    void oneThatBootDidNotStartGetsAWarning(CapturedOutput output) {
        startPlainChild(Child.class);

        assertThat(output.getAll()).containsOnlyOnce(WARNING).contains("'plain'");
    }

    @Test
    void oneThatDoesNotCacheWithOurManagerGetsNone(CapturedOutput output) {
        startPlainChild(Prices.class);
        startPlainChild(Child.class, ConcurrentMapCacheManager.class);

        assertThat(output).doesNotContain(WARNING);
    }

    private void startPlainChild(Class<?>... beans) {
        try (var child = new AnnotationConfigApplicationContext()) {
            child.setId("plain");
            child.setParent(parent);
            child.register(beans);
            child.refresh();
        }
    }

    private static SpringApplicationBuilder builder(Class<?> source) {
        return new SpringApplicationBuilder(source)
                .web(WebApplicationType.NONE)
                .properties("spring.main.banner-mode=off");
    }

    @ImportAutoConfiguration(NearCacheAutoConfiguration.class)
    static class Parent {}

    @EnableCaching
    @Import(Prices.class)
    @Configuration(proxyBeanMethods = false)
    static class Child {}

    static class Prices {

        private final AtomicInteger loads = new AtomicInteger();

        @Cacheable(cacheNames = "prices", key = "#p0")
        @CachePolicy(tags = "'all'")
        public int find(int id, Runnable meanwhile) {
            meanwhile.run();
            return loads.incrementAndGet();
        }

        @CacheEvictTags("'all'")
        public void changeAll() {}
    }
}
