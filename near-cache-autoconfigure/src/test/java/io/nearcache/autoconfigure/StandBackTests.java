package io.nearcache.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.testing.TestHazelcast;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;

@ExtendWith(OutputCaptureExtension.class)
class StandBackTests {

    private static final String OFF = "Near Cache is off";

    private final ApplicationContextRunner runner = new ApplicationContextRunner()
            .withConfiguration(
                    AutoConfigurations.of(NearCacheAutoConfiguration.class, NearCacheStandBackAutoConfiguration.class));

    @Test
    void oneLineNamesTheOtherManager(CapturedOutput output) {
        runner.withBean("mine", ConcurrentMapCacheManager.class).run(context -> assertThat(output)
                .containsOnlyOnce(OFF)
                .contains("bean 'mine' (ConcurrentMapCacheManager)", "remove that bean"));
    }

    @Test
    void oneLineNamesTheProperty(CapturedOutput output) {
        runner.withPropertyValues("spring.cache.type=caffeine").run(context -> assertThat(output)
                .containsOnlyOnce(OFF)
                .contains("spring.cache.type is \"caffeine\"", "remove that property"));
    }

    @Test
    void nothingIsSaidIfItIsTurnedOffOrRuns(CapturedOutput output) {
        runner.withBean(ConcurrentMapCacheManager.class)
                .withPropertyValues("nearcache.enabled=false")
                .run(context -> assertThat(context).hasNotFailed());
        runner.withBean(HazelcastInstance.class, TestHazelcast::sharedMember, bean -> bean.setDestroyMethodName(""))
                .withPropertyValues("nearcache.app-prefix=" + TestHazelcast.uniqueName())
                .run(parent ->
                        runner.withParent(parent).run(child -> assertThat(child).hasNotFailed()));

        assertThat(output).doesNotContain(OFF);
    }
}
