package io.nearcache.test;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;

/**
 * Puts the real cache in a {@code @SpringBootTest} or a test slice, empty for each test. It runs on a private Hazelcast member on
 * loopback, whatever cluster the application names. The test can inject a {@link NearCacheTester} and a {@link NearCacheClock}.
 *
 * <p>In a test that is rolled back, the cache takes each of the test's calls for a transaction that commits.
 */
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.RUNTIME)
@Documented
@Inherited
@ImportAutoConfiguration
public @interface AutoConfigureNearCache {}
