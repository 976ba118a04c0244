package io.nearcache.autoconfigure;

import io.nearcache.internal.settings.InvalidSettingException;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.SpringBootVersion;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;

/** Stops the start on an older Boot before a missing class does. So it may use only what those versions have too. */
final class BootVersionCheck implements ApplicationContextInitializer<ConfigurableApplicationContext> {

    private final @Nullable String version;

    BootVersionCheck() {
        this(SpringBootVersion.getVersion());
    }

    BootVersionCheck(@Nullable String version) {
        this.version = version;
    }

    @Override
    public void initialize(ConfigurableApplicationContext context) {
        if (version != null && version.matches("[1-3]\\..*")) {
            throw new InvalidSettingException(
                    "Near Cache needs Spring Boot 4 or later, but this application runs on Spring Boot " + version
                            + ".",
                    "Upgrade to Spring Boot 4, or remove the dependency on near-cache-spring-boot-starter.");
        }
    }
}
