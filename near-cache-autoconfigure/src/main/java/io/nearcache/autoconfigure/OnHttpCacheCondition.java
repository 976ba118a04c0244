package io.nearcache.autoconfigure;

import io.nearcache.internal.settings.ConfiguredSettings;
import org.springframework.boot.autoconfigure.condition.ConditionMessage;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Matches if {@code nearcache.http.enabled} is true. Spring Boot's condition would take {@code yes} for false. */
final class OnHttpCacheCondition extends SpringBootCondition {

    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
        boolean enabled = ConfiguredSettings.isOn("http.enabled", false, context.getEnvironment());
        return new ConditionOutcome(
                enabled,
                ConditionMessage.forCondition("Near Cache for HTTP").because("nearcache.http.enabled is " + enabled));
    }
}
