package io.nearcache.jcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.testing.TestHazelcast;
import jakarta.persistence.EntityManagerFactory;
import org.hibernate.SessionFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** An application whose second-level cache is Near Cache runs without it, as it does in a test slice. */
@Tag("full")
@ExtendWith(OutputCaptureExtension.class)
class WithoutNearCacheTests {

    @ParameterizedTest
    @ValueSource(
            strings = {
                "nearcache.enabled=false",
                "spring.cache.type=none",
                "spring.autoconfigure.exclude=io.nearcache.autoconfigure.NearCacheAutoConfiguration"
            })
    void hibernateStartsWithNoCache(String property, CapturedOutput output) {
        try (var context = new SpringApplicationBuilder(Library.class)
                .web(WebApplicationType.NONE)
                .properties(
                        property,
                        "spring.main.banner-mode=off",
                        "spring.datasource.url=jdbc:h2:mem:" + TestHazelcast.uniqueName(),
                        "spring.jpa.properties.hibernate.cache.region.factory_class=jcache",
                        "spring.jpa.properties.hibernate.cache.use_second_level_cache=true",
                        "spring.jpa.properties.hibernate.cache.use_query_cache=true")
                .run()) {
            SessionFactory sessions =
                    context.getBean(EntityManagerFactory.class).unwrap(SessionFactory.class);

            sessions.inTransaction(session -> session.persist(new Library.Account()));

            sessions.inSession(session ->
                    assertThat(session.find(Library.Account.class, 0L)).isNotNull());
            assertThat(sessions.getCache().contains(Library.Account.class, 0L)).isFalse();
            assertThat(output).contains("second-level cache is off");
        }
    }
}
