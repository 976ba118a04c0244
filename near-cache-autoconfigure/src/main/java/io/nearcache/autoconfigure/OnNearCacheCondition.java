package io.nearcache.autoconfigure;

import org.springframework.boot.autoconfigure.condition.ConditionMessage;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.type.AnnotatedTypeMetadata;
import org.springframework.util.StringUtils;

/** Matches unless {@code nearcache.enabled} is false or {@code spring.cache.type} asks for another provider. */
final class OnNearCacheCondition extends SpringBootCondition {

    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
        ConditionMessage.Builder message = ConditionMessage.forCondition("Near Cache");
        Binder binder = Binder.get(context.getEnvironment());
        if (!isEnabled(binder)) {
            return ConditionOutcome.noMatch(message.because("nearcache.enabled is false"));
        }
        if (StringUtils.hasText(binder.bind("spring.cache.type", String.class).orElse(""))) {
            return ConditionOutcome.noMatch(message.because("spring.cache.type is set"));
        }
        return ConditionOutcome.match(message.because("no property turns it off"));
    }

    private static boolean isEnabled(Binder binder) {
        try {
            return !Boolean.FALSE.equals(
                    binder.bind("nearcache.enabled", Boolean.class).orElse(true));
        } catch (BindException e) {
            // A misspelt value must not turn caching off in silence. Binding the properties reports it.
            return true;
        }
    }
}
