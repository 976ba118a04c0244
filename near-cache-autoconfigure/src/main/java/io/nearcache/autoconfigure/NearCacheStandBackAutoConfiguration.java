package io.nearcache.autoconfigure;

import io.nearcache.NearCacheManager;
import io.nearcache.internal.settings.ConfiguredSettings;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionEvaluationReport;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.cache.CacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;
import org.springframework.core.log.LogFormatUtils;
import org.springframework.util.ClassUtils;

/** Says in the log why Near Cache does not run, unless the application has turned it off. */
@AutoConfiguration(after = NearCacheAutoConfiguration.class)
@ConditionalOnMissingBean(value = NearCacheManager.class, name = ManagerHolder.BEAN_NAME)
public final class NearCacheStandBackAutoConfiguration {

    private static final Log log = LogFactory.getLog(NearCacheStandBackAutoConfiguration.class);

    private static final String QUIET = " To stay as you are without this line, set nearcache.enabled=false.";

    NearCacheStandBackAutoConfiguration() {}

    @Bean
    SmartInitializingSingleton nearCacheStandBackLog(Environment environment, ConfigurableListableBeanFactory beans) {
        return () -> {
            boolean excluded = ConditionEvaluationReport.get(beans)
                    .getExclusions()
                    .contains(NearCacheAutoConfiguration.class.getName());
            if (!excluded && ConfiguredSettings.isOn("enabled", true, environment)) {
                explain(OnNearCacheCondition.cacheType(environment), beans);
            }
        };
    }

    private static void explain(String cacheType, ConfigurableListableBeanFactory beans) {
        List<String> managers = OnManagerWantedCondition.candidates(CacheManager.class, beans);
        if (!cacheType.isBlank()) {
            log.info("Near Cache is off, because spring.cache.type is " + LogFormatUtils.formatValue(cacheType, true)
                    + ". To use Near Cache, remove that property." + QUIET);
        } else if (!managers.isEmpty()) {
            log.warn("Near Cache is off, because the application has a CacheManager of its own: "
                    + managers.stream().map(name -> describe(name, beans)).collect(Collectors.joining(", "))
                    + ". To use Near Cache, remove that bean, or let it wrap the NearCacheManager." + QUIET);
        }
    }

    private static String describe(String name, ConfigurableListableBeanFactory beans) {
        Class<?> type = beans.getType(name, false);
        String maker = beans.containsBeanDefinition(name)
                ? beans.getBeanDefinition(name).getFactoryBeanName()
                : null;
        return "bean '" + name + "'" + (type == null ? "" : " (" + ClassUtils.getShortName(type) + ")")
                + (maker == null ? "" : " from '" + maker + "'");
    }
}
