package io.nearcache.autoconfigure;

import io.nearcache.internal.settings.ConfiguredSettings;
import org.springframework.boot.autoconfigure.condition.ConditionMessage;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;
import org.springframework.util.StringUtils;

/** Matches unless {@code nearcache.enabled} is false or {@code spring.cache.type} asks for another provider. */
final class OnNearCacheCondition extends SpringBootCondition {

    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
        ConditionMessage.Builder message = ConditionMessage.forCondition("Near Cache");
        if (!ConfiguredSettings.isOn("enabled", true, context.getEnvironment())) {
            return ConditionOutcome.noMatch(message.because("nearcache.enabled is false"));
        }
        if (StringUtils.hasText(cacheType(context.getEnvironment()))) {
            return ConditionOutcome.noMatch(message.because("spring.cache.type is set"));
        }
        return ConditionOutcome.match(message.because("no property turns it off"));
    }

    static String cacheType(Environment environment) {
        return Binder.get(environment).bind("spring.cache.type", String.class).orElseGet(() -> "");
    }
}
