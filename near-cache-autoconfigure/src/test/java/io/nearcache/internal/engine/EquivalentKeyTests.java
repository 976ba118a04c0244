package io.nearcache.internal.engine;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.testing.Gate;
import io.nearcache.testing.Managers;
import java.io.File;
import java.net.MalformedURLException;
import java.net.URI;
import java.net.URL;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.security.oauth2.client.authentication.OAuth2AuthenticationToken;
import org.springframework.security.oauth2.core.oidc.OidcIdToken;
import org.springframework.security.oauth2.core.oidc.user.DefaultOidcUser;
import org.springframework.security.oauth2.core.oidc.user.OidcUserAuthority;
import org.springframework.transaction.support.TransactionTemplate;
import org.springframework.util.LinkedCaseInsensitiveMap;

/** Keys that are equal, although one of them is local for its class alone, or cannot be compared. */
class EquivalentKeyTests {

    private static final Object LAMBDA = (Supplier<String>) () -> "value";

    @RegisterExtension
    final Managers managers = new Managers();

    private final NearCache cache = managers.cache();
    private final NearCache other = managers.cache();
    private final TransactionTemplate transaction =
            new TransactionTemplate(new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));

    static Stream<Named<Pair>> pairs() {
        Map<String, Integer> caseless = new LinkedCaseInsensitiveMap<>();
        caseless.put("a", 1);
        URL url = url();
        return Stream.of(
                        Named.of("a set with a comparator", new Pair(caseless("a"), Set.of("a"))),
                        Named.of("a map without regard to case", new Pair(caseless, Map.of("a", 1))),
                        Named.of("a subclass with its own equals", new Pair(new Premium(1, "Gold"), new Customer(1))),
                        Named.of("a subclass of a JDK class", new Pair(new File("a") {}, new File("a"))),
                        Named.of(
                                "beside a lambda",
                                new Pair(new SimpleKey(caseless("a"), LAMBDA), new SimpleKey(Set.of("a"), LAMBDA))),
                        Named.of(
                                "crosswise",
                                new Pair(List.of(caseless("a"), Set.of("b")), List.of(Set.of("a"), caseless("b")))),
                        Named.of("another implementation", new Pair(new Prefixed("b"), new Spelled("ab"))),
                        Named.of(
                                "with a URL that is compared by identity",
                                new Pair(new Link(url, "a"), new Link(url, "A"))))
                .flatMap(pair -> Stream.of(
                        pair,
                        Named.of(
                                pair.getName() + ", reversed", pair.getPayload().reversed())));
    }

    @ParameterizedTest
    @MethodSource("pairs")
    void aWriteOfOneReachesTheOther(Pair pair) {
        for (Runnable write :
                List.<Runnable>of(() -> cache.evict(pair.written), () -> cache.put(pair.written, "new"))) {
            cache.get(pair.read, () -> "old");
            assertThat(cache.get(pair.read, String.class)).isEqualTo("old");

            write.run();

            assertThat(cache.get(pair.read)).isNull();
        }
        assertThat(cache.get(pair.written, String.class)).isEqualTo("new");
    }

    @ParameterizedTest
    @MethodSource("pairs")
    void itDoesSoOnAnotherInstance(Pair pair) {
        cache.get(pair.read, () -> "old");
        assertThat(cache.hasNearCopy(pair.read)).isTrue();

        other.evict(pair.written);

        eventually(() -> assertThat(cache.get(pair.read)).isNull());
    }

    @ParameterizedTest
    @MethodSource("pairs")
    void itBeatsARunningLoad(Pair pair) {
        Gate gate = new Gate();
        var load = inBackground(() -> cache.get(pair.read, () -> gate.pass("old")));
        gate.awaitArrival();

        cache.evict(pair.written);
        var later = inBackground(() -> cache.get(pair.read, () -> "new"));

        assertThat(resultOf(later)).isEqualTo("new");
        gate.open();
        resultOf(load);
        assertThat(cache.get(pair.read, String.class)).isEqualTo("new");
    }

    @ParameterizedTest
    @MethodSource("pairs")
    void aTransactionSeesItAtOnce(Pair pair) {
        List<Runnable> ways = List.of(() -> cache.get(pair.read, () -> "old"), () -> cache.put(pair.read, "old"));
        for (Runnable stored : ways) {
            for (boolean inside : new boolean[] {false, true}) {
                if (!inside) {
                    stored.run();
                }
                transaction.executeWithoutResult(status -> {
                    if (inside) {
                        stored.run();
                    }
                    cache.evict(pair.written);
                    assertThat(cache.get(pair.read)).isNull();
                });
                assertThat(cache.get(pair.read)).isNull();
            }
        }
    }

    @ParameterizedTest
    @MethodSource("pairs")
    void putIfAbsentKeepsItsOwnValue(Pair pair) {
        assertThat(cache.putIfAbsent(pair.written, "value")).isNull();

        assertThat(cache.get(pair.written, String.class)).isEqualTo("value");
    }

    @Test
    void keysThatAreNotEqualStay() {
        List<Object> keys = List.of(
                caseless("a"), caseless("b"), Set.of("c"), new Customer(1), new Reseller(1, "x"), new Reseller(1, "y"));

        keys.forEach(key -> cache.put(key, keys.indexOf(key)));

        keys.forEach(key -> assertThat(cache.get(key, Integer.class)).isEqualTo(keys.indexOf(key)));
    }

    @Test
    void anAuthenticationWithAnOidcUserIsCachedForEachUser() {
        cache.get(authentication("ann"), () -> "for ann");
        cache.get(authentication("bob"), () -> "for bob");
        assertThat(cache.get(authentication("ann"), String.class)).isEqualTo("for ann");

        cache.evict(authentication("ann"));

        assertThat(cache.get(authentication("ann"))).isNull();
        assertThat(cache.get(authentication("bob"), String.class)).isEqualTo("for bob");

        other.evict(authentication("bob"));

        eventually(() -> assertThat(cache.get(authentication("bob"))).isNull());
    }

    /** Returns new objects at each call, as a session store does. */
    private static Object authentication(String subject) {
        OidcIdToken token = new OidcIdToken("token", null, null, Map.of("sub", subject, "iss", url()));
        DefaultOidcUser user = new DefaultOidcUser(List.of(new OidcUserAuthority(token)), token);
        return new OAuth2AuthenticationToken(user, user.getAuthorities(), "provider");
    }

    private static Set<String> caseless(String member) {
        Set<String> set = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
        set.add(member);
        return set;
    }

    private static URL url() {
        try {
            return URI.create("http://localhost/").toURL();
        } catch (MalformedURLException e) {
            throw new AssertionError(e);
        }
    }

    record Pair(Object read, Object written) {
        Pair reversed() {
            return new Pair(/* read= */ written, /* written= */ read);
        }
    }

    record Link(URL url, String title) {
        @Override
        @SuppressWarnings("ReferenceEquality")
        public boolean equals(Object other) {
            return other instanceof Link that && title.equalsIgnoreCase(that.title) && url == that.url;
        }

        @Override
        public int hashCode() {
            return url.hashCode();
        }
    }

    abstract static class Code {

        abstract String text();

        @Override
        public boolean equals(Object other) {
            return other instanceof Code that && text().equals(that.text());
        }

        @Override
        public int hashCode() {
            return text().hashCode();
        }
    }

    static final class Spelled extends Code {
        final String letters;

        Spelled(String letters) {
            this.letters = letters;
        }

        @Override
        String text() {
            return letters;
        }
    }

    static final class Prefixed extends Code {
        final String rest;

        Prefixed(String rest) {
            this.rest = rest;
        }

        @Override
        String text() {
            return "a" + rest;
        }
    }

    static class Customer {
        final long id;

        Customer(long id) {
            this.id = id;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Customer that && id == that.id;
        }

        @Override
        public int hashCode() {
            return Long.hashCode(id);
        }
    }

    /** It equals the plain customer of its id. */
    static final class Premium extends Customer {
        final String tier;

        Premium(long id, String tier) {
            super(id);
            this.tier = tier;
        }

        @Override
        public boolean equals(Object other) {
            return super.equals(other) && (!(other instanceof Premium that) || tier.equalsIgnoreCase(that.tier));
        }

        @Override
        public int hashCode() {
            return super.hashCode();
        }
    }

    /** It equals no plain customer. */
    static final class Reseller extends Customer {
        final String region;

        Reseller(long id, String region) {
            super(id);
            this.region = region;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Reseller that && id == that.id && region.equalsIgnoreCase(that.region);
        }

        @Override
        public int hashCode() {
            return super.hashCode();
        }
    }
}
