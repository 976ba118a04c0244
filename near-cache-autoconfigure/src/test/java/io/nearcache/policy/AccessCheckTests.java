package io.nearcache.policy;

import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.annotation.CacheableEach;
import io.nearcache.autoconfigure.NearCacheAutoConfiguration;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Kind;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import io.nearcache.testing.TestHazelcast;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import javax.cache.annotation.CacheResult;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.http.HttpStatus;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.access.annotation.Secured;
import org.springframework.security.access.prepost.PostAuthorize;
import org.springframework.security.access.prepost.PreAuthorize;
import org.springframework.security.authentication.CredentialsExpiredException;
import org.springframework.security.authentication.TestingAuthenticationToken;
import org.springframework.security.config.annotation.method.configuration.EnableMethodSecurity;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.web.server.ResponseStatusException;

class AccessCheckTests {

    private static final List<RuntimeException> REFUSALS = List.of(
            new AccessDeniedException("refused"),
            new CredentialsExpiredException("refused"),
            new IllegalStateException("refused", new AccessDeniedException("inside")),
            new ResponseStatusException(HttpStatus.FORBIDDEN, "refused"));

    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();

    @AfterEach
    void signOut() {
        SecurityContextHolder.clearContext();
    }

    @ParameterizedTest
    @ValueSource(classes = {Guarded.class, GuardedInACycle.class})
    void aHitPassesMethodSecurityWhateverOrderCachingIsGiven(Class<? extends Guarded> type) {
        new ApplicationContextRunner()
                .withConfiguration(AutoConfigurations.of(NearCacheAutoConfiguration.class))
                .withAllowCircularReferences(true)
                .withPropertyValues("nearcache.app-prefix=" + TestHazelcast.uniqueName())
                .withBean(HazelcastInstance.class, TestHazelcast::sharedMember, bean -> bean.setDestroyMethodName(""))
                .withUserConfiguration(CachingFirst.class, type)
                .run(context -> {
                    Guarded bean = context.getBean(type);
                    List<Supplier<Object>> calls = List.of(
                            () -> bean.before(1),
                            () -> bean.after(2),
                            () -> bean.secured(3),
                            () -> bean.jcache(4),
                            () -> bean.each(List.of(5)));
                    for (Supplier<Object> call : calls) {
                        signIn("ROLE_ADMIN");
                        assertThat(call.get()).as("it is cached").isEqualTo(call.get());

                        signIn("ROLE_GUEST");
                        assertThatThrownBy(call::get).isInstanceOf(AccessDeniedException.class);
                    }
                });
    }

    @ParameterizedTest
    @EnumSource
    void aStaleValueDoesNotAnswerForARefusal(Kind kind) {
        DefaultNearCacheManager manager = managers.manager(sharedMember());
        manager.configureDefaults(
                settings -> settings.timeToLive(Duration.ofMinutes(1)).staleIfError(Duration.ofHours(1)));

        assertRefusalsGetThrough(kind, manager);
    }

    @ParameterizedTest
    @EnumSource
    void norDoesTheValueThatWasToBeRefreshed(Kind kind) {
        DefaultNearCacheManager manager = managers.manager(sharedMember());
        manager.configureDefaults(settings -> settings.refreshAfter(Duration.ofMinutes(1)));

        assertRefusalsGetThrough(kind, manager);
    }

    private void assertRefusalsGetThrough(Kind kind, DefaultNearCacheManager manager) {
        Kind.Methods methods = Contexts.bean(manager, Kind.Methods.class);
        for (RuntimeException refusal : REFUSALS) {
            String refused = refusal.getClass().getName();
            String down = "down " + refused;
            kind.call(methods, refused, () -> "secret");
            kind.call(methods, down, () -> "secret");
            clock.advance(Duration.ofMinutes(2));

            assertThatThrownBy(() -> kind.call(methods, refused, throwing(refusal)))
                    .isSameAs(refusal);
            assertThat(kind.call(methods, down, throwing(new IllegalStateException())))
                    .isEqualTo("secret");
        }
    }

    private static Supplier<String> throwing(RuntimeException failure) {
        return () -> {
            throw failure;
        };
    }

    private static void signIn(String role) {
        SecurityContextHolder.getContext().setAuthentication(new TestingAuthenticationToken("user", "", role));
    }

    @EnableCaching(order = 0)
    @EnableMethodSecurity(securedEnabled = true)
    static class CachingFirst {}

    static class Guarded {

        private final AtomicInteger runs = new AtomicInteger();

        @Cacheable("rows")
        @PreAuthorize("hasRole('ADMIN')")
        public int before(int id) {
            return runs.incrementAndGet();
        }

        @Cacheable("rows")
        @PostAuthorize("hasRole('ADMIN')")
        public int after(int id) {
            return runs.incrementAndGet();
        }

        @Cacheable("rows")
        @Secured("ROLE_ADMIN")
        public int secured(int id) {
            return runs.incrementAndGet();
        }

        @CacheResult(cacheName = "rows")
        @PreAuthorize("hasRole('ADMIN')")
        public int jcache(int id) {
            return runs.incrementAndGet();
        }

        @CacheableEach("rows")
        @PreAuthorize("hasRole('ADMIN')")
        public Map<Integer, Integer> each(List<Integer> ids) {
            return Map.of(ids.get(0), runs.incrementAndGet());
        }
    }

    static class GuardedInACycle extends Guarded {

        @Autowired
        GuardedInACycle self;
    }
}
