package io.nearcache.autoconfigure;

import java.util.stream.Stream;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.ClassUtils;

/** Has the choice of Hibernate's second-level cache made also in a context that lacks our auto-configuration. */
final class SecondLevelCacheInitializer implements ApplicationContextInitializer<ConfigurableApplicationContext> {

    @Override
    public void initialize(ConfigurableApplicationContext context) {
        if (Stream.of(SecondLevelCacheChoice.SESSION, SecondLevelCacheChoice.SPRING_ORM)
                .allMatch(name -> ClassUtils.isPresent(name, context.getClassLoader()))) {
            context.addBeanFactoryPostProcessor(beans -> {
                if (!beans.containsLocalBean(ManagerHolder.BEAN_NAME)) {
                    beans.addBeanPostProcessor(new SecondLevelCacheChoice(beans));
                }
            });
        }
    }
}
