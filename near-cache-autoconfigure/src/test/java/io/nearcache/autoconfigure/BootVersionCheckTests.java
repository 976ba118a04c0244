package io.nearcache.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.nearcache.internal.settings.InvalidSettingFailureAnalyzer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.NullSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.context.support.GenericApplicationContext;

class BootVersionCheckTests {

    @ParameterizedTest
    @ValueSource(strings = {"3.5.7", "2.7.18", "3.0.0-M1"})
    void anOlderBootIsToldWhatIsNeeded(String version) {
        FailureAnalysis report = new InvalidSettingFailureAnalyzer().analyze(catchThrowable(() -> check(version)));

        assertThat(report.getDescription()).contains("needs Spring Boot 4", version);
        assertThat(report.getAction()).contains("Upgrade to Spring Boot 4");
    }

    @ParameterizedTest
    @NullSource
    @ValueSource(strings = {"4.0.0-RC1", "4.2.0", "10.0.0"})
    void anyOtherMayStart(String version) {
        assertThatNoException().isThrownBy(() -> check(version));
    }

    @Test
    void everyApplicationMakesTheCheck() {
        assertThat(new SpringApplication().getInitializers()).hasAtLeastOneElementOfType(BootVersionCheck.class);
    }

    private static void check(String version) {
        new BootVersionCheck(version).initialize(new GenericApplicationContext());
    }
}
