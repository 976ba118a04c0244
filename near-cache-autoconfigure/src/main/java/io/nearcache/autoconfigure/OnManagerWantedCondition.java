package io.nearcache.autoconfigure;

import io.nearcache.NearCacheManager;
import java.lang.reflect.Executable;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.boot.autoconfigure.condition.ConditionMessage;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.cache.CacheManager;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.ConfigurationCondition;
import org.springframework.core.type.AnnotatedTypeMetadata;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Matches if the application has no {@code CacheManager} bean, or has one that is made from a {@code NearCacheManager}. */
final class OnManagerWantedCondition extends SpringBootCondition implements ConfigurationCondition {

    @Override
    public ConfigurationPhase getConfigurationPhase() {
        return ConfigurationPhase.REGISTER_BEAN;
    }

    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
        ConditionMessage.Builder message = ConditionMessage.forCondition("Near Cache's manager");
        ConfigurableListableBeanFactory beans = Objects.requireNonNull(context.getBeanFactory());
        List<String> managers = candidates(CacheManager.class, beans);
        if (managers.isEmpty()) {
            return ConditionOutcome.match(
                    message.didNotFind("a CacheManager bean").atAll());
        }
        if (candidates(NearCacheManager.class, beans).isEmpty()) {
            for (String name : managers) {
                if (inputsOf(name, beans).contains(NearCacheManager.class)) {
                    return ConditionOutcome.match(message.because("the bean '" + name + "' wraps it"));
                }
            }
        }
        return ConditionOutcome.noMatch(
                message.found("CacheManager bean", "CacheManager beans").items(managers));
    }

    /** As in Boot's own conditions, a bean that is kept from autowiring does not count. */
    static List<String> candidates(Class<?> type, ConfigurableListableBeanFactory beans) {
        return Stream.of(BeanFactoryUtils.beanNamesForTypeIncludingAncestors(beans, type, true, false))
                .filter(name -> {
                    RootBeanDefinition definition = definitionOf(name, beans);
                    return definition == null || (definition.isAutowireCandidate() && definition.isDefaultCandidate());
                })
                .toList();
    }

    /** Returns the types that the bean's method takes, and those that its own or its configuration's class takes. */
    private static List<Class<?>> inputsOf(String name, ConfigurableListableBeanFactory beans) {
        List<Class<?>> inputs = new ArrayList<>();
        RootBeanDefinition definition = definitionOf(name, beans);
        if (definition == null) {
            return inputs;
        }
        Executable method = definition.getResolvedFactoryMethod();
        Class<?> maker = method != null ? method.getDeclaringClass() : beans.getType(name, false);
        if (method != null) {
            inputs.addAll(List.of(method.getParameterTypes()));
        }
        if (maker != null) {
            Class<?> written = ClassUtils.getUserClass(maker);
            Stream.of(written.getDeclaredConstructors())
                    .forEach(constructor -> inputs.addAll(List.of(constructor.getParameterTypes())));
            ReflectionUtils.doWithFields(
                    written, field -> inputs.add(field.getType()), field -> field.getAnnotations().length > 0);
        }
        return inputs;
    }

    private static @Nullable RootBeanDefinition definitionOf(String name, ConfigurableListableBeanFactory beans) {
        return beans.containsBeanDefinition(name)
                        && beans.getMergedBeanDefinition(name) instanceof RootBeanDefinition root
                ? root
                : null;
    }
}
