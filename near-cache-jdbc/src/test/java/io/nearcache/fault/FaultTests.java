package io.nearcache.fault;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.io.CleanupMode.ON_SUCCESS;

import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;
import org.junit.jupiter.api.io.TempDir;

/** The system properties {@code fault.seconds}, {@code fault.operations} and {@code fault.seed} make this a long run. */
@EnabledIf(value = "io.nearcache.testing.ChildJvm#supportsSignals", disabledReason = "Pausing a process needs signals")
@Tag("full")
@Tag("alone")
class FaultTests {

    @Test
    void thePromisesHoldThroughRandomFaults(@TempDir(cleanup = ON_SUCCESS) Path directory) throws Exception {
        Duration duration = Duration.ofSeconds(Long.getLong("fault.seconds", 30));

        Verdict verdict = new FaultRun(directory, Long.getLong("fault.seed", 1), duration)
                .on(System.getProperty("java.class.path"));

        assertThat(verdict.breaches())
                .as("%s%nThe history and logs are in %s", verdict, directory)
                .isEmpty();
        assertThat(verdict.operations()).isGreaterThanOrEqualTo(Long.getLong("fault.operations", 2_000));
        assertThat(verdict.count(Finding.CURRENT))
                .as("a cache that serves nothing breaks no promise")
                .isGreaterThan(verdict.operations() / 10);
        assertThat(verdict.count(Finding.CURRENT_STRICT))
                .as("nor does a strict one")
                .isGreaterThan(verdict.operations() / 200);
    }
}
