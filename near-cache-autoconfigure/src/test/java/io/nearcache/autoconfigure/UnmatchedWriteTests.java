package io.nearcache.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheManager;
import io.nearcache.annotation.CacheEvictEach;
import io.nearcache.annotation.CacheableEach;
import io.nearcache.internal.diagnosis.Diagnostics;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Managers;
import io.nearcache.testing.TestHazelcast;
import java.io.Serializable;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import javax.cache.annotation.CacheResult;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.cache.interceptor.NamedCacheResolver;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.core.ResolvableType;

/** Each pair of methods is also called, so that a warning is given just where the real cache keeps the old value. */
@ExtendWith(OutputCaptureExtension.class)
class UnmatchedWriteTests {

    private static final String WARNER = UnmatchedWrites.class.getSimpleName();
    private static final AtomicInteger versions = new AtomicInteger();

    @RegisterExtension
    final Managers others = new Managers();

    private final ApplicationContextRunner runner = new ApplicationContextRunner()
            .withConfiguration(AutoConfigurations.of(NearCacheAutoConfiguration.class))
            .withBean(HazelcastInstance.class, TestHazelcast::sharedMember, bean -> bean.setDestroyMethodName(""))
            .withUserConfiguration(Helpers.class)
            .withPropertyValues(
                    "nearcache.remote-timeout=30s",
                    "nearcache.serialization.allowed-packages=io.nearcache",
                    "nearcache.app-prefix=" + TestHazelcast.uniqueName());

    static Class<?>[] mistakes() {
        return Mistakes.class.getDeclaredClasses();
    }

    static Class<?>[] matches() {
        return Matches.class.getDeclaredClasses();
    }

    @ParameterizedTest
    @MethodSource("mistakes")
    void aWriteThatLeavesTheOldValueIsNamedWithTheCachedMethod(Class<?> type, CapturedOutput output) {
        runner.withBean(type).run(context -> {
            assertThat(warnings(output))
                    .singleElement()
                    .asString()
                    .contains(type.getSimpleName() + ".change(", type.getSimpleName() + ".find(");
            assertThat(changeIsSeen(type, context)).isFalse();
        });
    }

    @ParameterizedTest
    @MethodSource("matches")
    void aWriteThatReachesItsEntryIsNot(Class<?> type, CapturedOutput output) {
        runner.withBean(type).run(context -> {
            assertThat(warnings(output)).isEmpty();
            assertThat(changeIsSeen(type, context)).isTrue();
        });
    }

    @Test
    void theWarningsHaveTheFix(CapturedOutput output) {
        Stream.of(Mistakes.ListBesideArguments.class, Mistakes.IntBesideLong.class, Mistakes.Misspelt.class)
                .forEach(type -> runner.withBean(type).run(context -> {}));

        assertThat(warnings(output))
                .satisfiesExactly(
                        line -> assertThat(line)
                                .contains("key List[String, Long]", "has SimpleKey[String, Long]")
                                .containsPattern("Set key = \"\\{#tenant, #id}\" on \\S+find"),
                        line -> assertThat(line).contains("key Integer", "has Long", "Change the key"),
                        line -> assertThat(line).contains("cache 'uesrs'", "Did you mean 'users'"));
    }

    @Test
    void aBeanThatIsNotMadeYetCounts(CapturedOutput output) {
        runner.withBean(Mistakes.IntBesideLong.class)
                .withBean("lazy", ByInt.class, ByInt::new, bean -> bean.setLazyInit(true))
                .run(context -> {
                    assertThat(context.getBeanFactory().containsSingleton("lazy"))
                            .isFalse();
                    assertThat(warnings(output)).isEmpty();
                });
    }

    @Test
    void nothingIsSaidOfACacheThatIsFilledByHandOrByJCache(CapturedOutput output) {
        ApplicationContextRunner mistaken = runner.withBean(Mistakes.IntBesideLong.class);

        mistaken.withBean(FillsByHand.class)
                .run(context -> assertThat(warnings(output)).isEmpty());
        mistaken.withBean(FillsByJCache.class)
                .run(context -> assertThat(warnings(output)).isEmpty());
        mistaken.withBean(EvictsByHand.class)
                .run(context -> assertThat(warnings(output)).hasSize(1));
    }

    @Test
    void nothingIsSaidUnderTheApplicationsOwnGenerator(CapturedOutput output) {
        runner.withBean(Mistakes.IntBesideLong.class)
                .withBean(CachingConfigurer.class, () -> new CachingConfigurer() {
                    @Override
                    public KeyGenerator keyGenerator() {
                        return new Helpers().text();
                    }
                })
                .run(context -> {
                    assertThat(warnings(output)).isEmpty();
                    assertThat(changeIsSeen(Mistakes.IntBesideLong.class, context))
                            .isTrue();
                });
    }

    @Test
    void aListedNameIsNoSlipButItsKeysAreStillChecked(CapturedOutput output) {
        ApplicationContextRunner listed = runner.withPropertyValues("spring.cache.cache-names=users,uesrs");

        listed.withBean(Mistakes.Misspelt.class)
                .run(context -> assertThat(warnings(output)).isEmpty());
        listed.withBean(Mistakes.IntBesideLong.class)
                .run(context -> assertThat(warnings(output)).hasSize(1));
    }

    @Test
    void aCacheOfAnotherServiceIsAMistakeOnlyUnderAnotherPrefix(CapturedOutput output) {
        NearCacheManager service = others.manager(TestHazelcast.sharedMember());
        List.of("offers", "orders").forEach(name -> service.getCache(name).put(1L, "value"));

        runner.withBean(EvictsForOthers.class).run(context -> {
            assertThat(warnings(output)).isEmpty();
            Diagnostics diagnostics = Diagnostics.of(context.getBean(NearCacheManager.class));
            await().atMost(Duration.ofMinutes(1)).untilAsserted(() -> assertThat(diagnostics.problems())
                    .containsKey("offers")
                    .doesNotContainKey("orders"));
        });
    }

    private static List<String> warnings(CapturedOutput output) {
        return output.getAll().lines().filter(line -> line.contains(WARNER)).toList();
    }

    private static boolean changeIsSeen(Class<?> type, ApplicationContext context) throws Exception {
        Object before = call("find", type, context);
        assertThat(call("find", type, context)).isEqualTo(before);
        call("change", type, context);
        return !call("find", type, context).equals(before);
    }

    private static Object call(String name, Class<?> type, ApplicationContext context) throws Exception {
        Class<?> exposed = type.getInterfaces().length > 0 ? type.getInterfaces()[0] : type;
        Object bean = context.getBean(exposed);
        Method method = Stream.of(exposed.getMethods())
                .filter(each -> each.getName().equals(name))
                .findFirst()
                .orElseThrow();
        Object[] args = new Object[method.getParameterCount()];
        for (int i = 0; i < args.length; i++) {
            args[i] = sample(ResolvableType.forMethodParameter(method, i, type));
        }
        Object result = method.invoke(bean, args);
        context.getBean(DefaultNearCacheManager.class).settle();
        return result;
    }

    private static Object sample(ResolvableType type) {
        return switch (type.toClass().getSimpleName()) {
            case "int", "Integer" -> 1;
            case "String" -> "1";
            case "User" -> user();
            case "Ticket" -> new Ticket();
            case "List" -> List.of(sample(type.getGeneric(0)));
            case "long[]" -> new long[] {1};
            default -> Long.valueOf(1);
        };
    }

    private static User user() {
        return new User(1, versions.incrementAndGet());
    }

    public record User(long id, int version) {}

    public static class Ticket {

        public int getNumber() {
            return 1;
        }

        public User getOwner() {
            return user();
        }
    }

    public static class ByLong {

        @Cacheable("users")
        public User find(long id) {
            return user();
        }
    }

    public static class ByInt {

        @Cacheable("users")
        public User find(int id) {
            return user();
        }
    }

    public static class ByTenant {

        @Cacheable("users")
        public User find(String tenant, long id) {
            return user();
        }
    }

    public static class Store<I> extends ByLong {

        @CacheEvict("users")
        public void change(I id) {}
    }

    @CacheConfig("users")
    public interface Directory {

        @Cacheable
        User find(long id);

        @CacheEvict(key = "#p0")
        void change(int id);
    }

    interface Mistakes {

        class ListBesideArguments extends ByTenant {

            @CacheEvict(cacheNames = "users", key = "{#tenant, #id}")
            public void change(String tenant, long id) {}
        }

        class ArgumentsBesideList {

            @Cacheable(cacheNames = "users", key = "{#tenant, #id}")
            public User find(String tenant, long id) {
                return user();
            }

            @CacheEvict("users")
            public void change(String tenant, long id) {}
        }

        class IntBesideLong extends ByLong {

            @CacheEvict("users")
            public void change(int id) {}
        }

        class IntAmongArguments extends ByTenant {

            @CacheEvict("users")
            public void change(String tenant, int id) {}
        }

        class IntInAList {

            @Cacheable(cacheNames = "users", key = "{#tenant, #id}")
            public User find(String tenant, long id) {
                return user();
            }

            @CacheEvict(cacheNames = "users", key = "{#p0, #p1.number}")
            public void change(String tenant, Ticket ticket) {}
        }

        class AnArgumentTooMany extends ByLong {

            @CacheEvict("users")
            public void change(long id, String name) {}
        }

        class TheObjectForItsId extends ByLong {

            @CacheEvict("users")
            public void change(User user) {}
        }

        class APath extends ByInt {

            @CacheEvict(cacheNames = "users", key = "#ticket.getOwner().id")
            public void change(Ticket ticket) {}
        }

        class TheResultsId extends ByInt {

            @CachePut(cacheNames = "users", key = "#result.id")
            public Optional<User> change() {
                return Optional.of(user());
            }
        }

        class TheFuturesId extends ByInt {

            @CachePut(cacheNames = "users", key = "#result.id")
            public CompletableFuture<User> change() {
                return CompletableFuture.completedFuture(user());
            }
        }

        class TextBesideANumber extends ByLong {

            @CacheEvict(cacheNames = "users", key = "'' + #id")
            public void change(long id) {}
        }

        class AnotherLiteral {

            @Cacheable(cacheNames = "users", key = "'list'")
            public User find() {
                return user();
            }

            @CacheEvict(cacheNames = "users", key = "'all'")
            public void change() {}
        }

        class AnArrayAlone {

            @Cacheable("users")
            public User find(long[] ids) {
                return user();
            }

            @CacheEvict(cacheNames = "users", key = "#ids")
            public void change(long[] ids) {}
        }

        class InsideCaching extends ByLong {

            @Caching(
                    evict = {
                        @CacheEvict(cacheNames = "lists", allEntries = true),
                        @CacheEvict(cacheNames = "users", key = "#ticket.number")
                    })
            public void change(Ticket ticket) {}
        }

        class EachBesideOne extends ByLong {

            @CacheEvictEach("users")
            public void change(List<Integer> ids) {}
        }

        class OneBesideEach {

            @CacheableEach("users")
            public Map<Long, User> find(List<Long> ids) {
                return Map.of(ids.get(0), user());
            }

            @CacheEvict("users")
            public void change(int id) {}
        }

        class EachBesideEach {

            @CacheableEach("users")
            public Map<Long, User> find(List<Long> ids) {
                return Map.of(ids.get(0), user());
            }

            @CacheEvictEach(cacheNames = "users", key = "#ids.number")
            public void change(List<Ticket> ids) {}
        }

        class TheListForItsElements extends ByLong {

            @CacheEvict("users")
            public void change(List<Long> ids) {}
        }

        class Misspelt extends ByLong {

            @CacheEvict("uesrs")
            public void change(long id) {}
        }

        class MisspeltPut extends ByLong {

            @CachePut("Users")
            public User change(long id) {
                return user();
            }
        }

        class MisspeltClear extends ByLong {

            @CacheEvict(cacheNames = "user", allEntries = true)
            public void change() {}
        }

        class Generic extends Store<Integer> {}

        class OnAnInterface implements Directory {

            @Override
            public User find(long id) {
                return user();
            }

            @Override
            public void change(int id) {}
        }
    }

    interface Matches {

        class Boxed extends ByLong {

            @CacheEvict("users")
            public void change(Long id) {}
        }

        class SameArguments extends ByTenant {

            @CacheEvict("users")
            public void change(String tenant, Long id) {}
        }

        class SameList {

            @Cacheable(cacheNames = "users", key = "{#tenant, #id}")
            public User find(String tenant, long id) {
                return user();
            }

            @CacheEvict(cacheNames = "users", key = "{#a0, #user.id}")
            public void change(String tenant, User user) {}
        }

        class ABuiltSimpleKey extends ByTenant {

            @CacheEvict(
                    cacheNames = "users",
                    key = "new org.springframework.cache.interceptor.SimpleKey(#tenant, #user.id)")
            public void change(String tenant, User user) {}
        }

        class AListBesideAListArgument {

            @Cacheable("users")
            public User find(List<Long> ids) {
                return user();
            }

            @CacheEvict(cacheNames = "users", key = "{#id}")
            public void change(long id) {}
        }

        class AnObject extends ByLong {

            @CacheEvict("users")
            public void change(Object id) {}
        }

        class ASupertype extends ByLong {

            @CacheEvict("users")
            public void change(Serializable id) {}
        }

        class AConversion extends ByLong {

            @CacheEvict(cacheNames = "users", key = "#ticket?.number.longValue()")
            public void change(Ticket ticket) {}
        }

        class Arithmetic extends ByLong {

            @CacheEvict(cacheNames = "users", key = "#id + 0L")
            public void change(int id) {}
        }

        class TheResultsId extends ByLong {

            @CachePut(cacheNames = "users", key = "#result.id")
            public Optional<User> change() {
                return Optional.of(user());
            }
        }

        class AllEntries extends ByLong {

            @CacheEvict(cacheNames = "users", allEntries = true)
            public void change(int id) {}
        }

        class Varargs extends ByLong {

            @CacheEvict("users")
            public void change(long... ids) {}
        }

        class OneOfTwoMethods extends ByLong {

            @Cacheable("users")
            public User byName(String name) {
                return user();
            }

            @CacheEvict("users")
            public void change(long id) {}
        }

        class AGenerator {

            @Cacheable("users")
            public User find(String id) {
                return user();
            }

            @CacheEvict(cacheNames = "users", keyGenerator = "text")
            public void change(int id) {}
        }

        class AResolver extends ByLong {

            @CacheEvict(cacheNames = "user", cacheResolver = "toUsers")
            public void change(long id) {}
        }

        class AResolvedRead {

            @Cacheable(cacheResolver = "toUsers")
            public User find(long id) {
                return user();
            }

            @Cacheable("users")
            public User byName(String name) {
                return user();
            }

            @CacheEvict("users")
            public void change(long id) {}
        }

        class Each extends ByLong {

            @CacheEvictEach(cacheNames = "users", key = "#users.id")
            public void change(List<User> users) {}
        }

        class Generic extends Store<Long> {}
    }

    public static class FillsByHand {

        @Autowired
        CacheManager manager;

        public void fill(int id) {
            manager.getCache("users").put(id, user());
        }
    }

    public static class EvictsByHand {

        @Autowired
        CacheManager manager;

        public void evict(long id) {
            manager.getCache("users").evict(id);
        }
    }

    public static class FillsByJCache {

        @CacheResult(cacheName = "users")
        public User find(int id) {
            return user();
        }
    }

    public static class EvictsForOthers {

        @Cacheable({"orders", "rates-v1"})
        public User find(long id) {
            return user();
        }

        @CacheEvict({"offers", "rates-v2"})
        public void change(long id) {}

        @CacheEvict({"order", "orders"})
        public void changeBoth(long id) {}
    }

    static class Helpers {

        @Bean
        KeyGenerator text() {
            return (target, method, args) -> String.valueOf(args[0]);
        }

        @Bean
        CacheResolver toUsers(CacheManager manager) {
            return new NamedCacheResolver(manager, "users");
        }
    }
}
