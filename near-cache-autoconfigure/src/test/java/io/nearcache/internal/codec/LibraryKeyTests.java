package io.nearcache.internal.codec;

import static io.nearcache.internal.codec.KeyAssertions.assertLocal;
import static io.nearcache.internal.codec.KeyAssertions.assertShared;
import static io.nearcache.internal.codec.KeyAssertions.printable;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.HashBasedTable;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableListMultimap;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableMultiset;
import com.google.common.collect.ImmutableSetMultimap;
import com.google.common.collect.ImmutableSortedSet;
import com.google.common.collect.ImmutableTable;
import com.google.common.collect.Range;
import com.google.common.collect.Tables;
import com.google.protobuf.ByteString;
import com.google.protobuf.BytesValue;
import com.google.protobuf.NullValue;
import com.google.protobuf.Struct;
import com.google.protobuf.Timestamp;
import com.google.protobuf.Value;
import io.nearcache.internal.codec.KeySamples.Tenanted;
import io.nearcache.internal.codec.key.KeyCodec;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URL;
import java.net.URLConnection;
import java.net.URLStreamHandler;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Date;
import java.util.GregorianCalendar;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SimpleTimeZone;
import java.util.TimeZone;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import lombok.EqualsAndHashCode;
import lombok.SneakyThrows;
import org.apache.commons.lang3.tuple.MutableTriple;
import org.apache.commons.lang3.tuple.Pair;
import org.apache.commons.lang3.tuple.Triple;
import org.joda.time.DateTime;
import org.joda.time.DateTimeZone;
import org.joda.time.Interval;
import org.joda.time.LocalDate;
import org.joda.time.LocalTime;
import org.joda.time.MutableDateTime;
import org.joda.time.Partial;
import org.joda.time.YearMonth;
import org.joda.time.chrono.BuddhistChronology;
import org.jooq.SQLDialect;
import org.jooq.impl.DSL;
import org.junit.jupiter.api.Test;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.data.domain.Example;
import org.springframework.data.domain.Limit;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.ScrollPosition;
import org.springframework.data.domain.Sort;
import org.springframework.data.jpa.domain.JpaSort;
import org.springframework.data.jpa.domain.Specification;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.MediaType;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.oauth2.client.authentication.OAuth2AuthenticationToken;
import org.springframework.security.oauth2.core.oidc.OidcIdToken;
import org.springframework.security.oauth2.core.oidc.user.DefaultOidcUser;
import org.springframework.security.oauth2.core.oidc.user.OidcUserAuthority;
import org.springframework.security.oauth2.core.user.DefaultOAuth2User;
import org.springframework.security.oauth2.core.user.OAuth2UserAuthority;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationToken;
import org.springframework.util.MimeType;
import tools.jackson.databind.json.JsonMapper;

@SuppressWarnings("JavaUtilDate") // Old types are keys too.
class LibraryKeyTests {

    private static final List<String> JSON = List.of(
            "{\"a\":1,\"b\":[true,null,\"x\",1.5,12345678901]}",
            "{\"b\":[true,null,\"x\",1.5,12345678901],\"a\":1}",
            "{\"a\":1.0}",
            "{\"a\":1}",
            "{}",
            "[]",
            "");

    private final KeyCodec codec = new KeyCodec();

    record Page(URL url) {}

    record Parameter(String name, Object value) {}

    record Query(Parameter parameter) {}

    record Caseless(String name, Object value) {
        @Override
        public boolean equals(Object other) {
            return other instanceof Caseless that && name.equalsIgnoreCase(that.name) && value.equals(that.value);
        }

        @Override
        public int hashCode() {
            return value.hashCode();
        }
    }

    record Link(URL url, String title) {
        @Override
        public boolean equals(Object other) {
            return other instanceof Link that && url.equals(that.url) && title.equalsIgnoreCase(that.title);
        }

        @Override
        public int hashCode() {
            return url.hashCode();
        }
    }

    /** With no {@code equals}. */
    static final class Site {
        final URL url;

        Site(URL url) {
            this.url = url;
        }
    }

    @EqualsAndHashCode(callSuper = true)
    static final class TenantToken extends UsernamePasswordAuthenticationToken {
        private static final long serialVersionUID = 1L;
        final String tenant = "acme";

        TenantToken(String password) {
            super("ann", password);
        }
    }

    @Test
    void springData() {
        assertShared(() -> List.of(
                Limit.of(1),
                Limit.of(2),
                Limit.unlimited(),
                Sort.by("a"),
                JpaSort.unsafe("a"),
                Sort.by(Sort.Order.asc("a").ignoreCase()),
                Sort.unsorted(),
                PageRequest.of(1, 2, JpaSort.unsafe("a")),
                PageRequest.of(1, 2, Sort.by("a")),
                Pageable.unpaged(),
                Pageable.unpaged(Sort.by("a")),
                ScrollPosition.offset(3),
                ScrollPosition.forward(Map.of("id", 1)),
                org.springframework.data.domain.Range.closed(1, 2)));
        Specification<Object> all = (root, query, builder) -> null;
        assertLocal(() -> List.of(all, all.and(all), new SimpleKey(all, PageRequest.of(0, 1))));
        assertThat(codec.encode(Example.of(new Tenanted("a", 1, null))))
                .isEqualTo(codec.encode(Example.of(new Tenanted("a", 1, "x"))))
                .isNotEqualTo(codec.encode(Example.of(new Tenanted("b", 1, null))));
    }

    @Test
    void springWeb() {
        assertShared(() -> List.of(
                MediaType.parseMediaType("text/plain;charset=utf-8;v=a"),
                MediaType.parseMediaType("TEXT/Plain;V=a;Charset=UTF8"),
                MediaType.parseMediaType("text/plain;charset=utf-8;v=\"a\""),
                MediaType.parseMediaType("text/plain;charset=utf-8;v=A"),
                MediaType.TEXT_PLAIN,
                new MimeType("text", "plain"),
                HttpMethod.GET,
                HttpMethod.valueOf("LINK")));
        assertLocal(() -> Stream.of("a", "b")
                .map(value -> {
                    HttpHeaders headers = new HttpHeaders();
                    headers.add("Tenant", value);
                    return headers;
                })
                .toList());
    }

    @Test
    void springSecurity() {
        assertShared(() -> {
            User erased = new User("ann", "secret", List.of());
            erased.eraseCredentials();
            Map<String, Object> claims = Map.of("sub", "ann", "iss", url("https://localhost/"));
            return List.of(
                    erased,
                    new User("ann", "secret", AuthorityUtils.createAuthorityList("A")),
                    new User("bob", "secret", List.of()),
                    oidcUser("secret", "ann"),
                    oidcUser("secret-2", "ann"),
                    oidcUser("secret", "bob"),
                    new DefaultOAuth2User(List.of(new OAuth2UserAuthority(claims)), claims, "sub"),
                    new DefaultOAuth2User(List.of(), claims, "sub"),
                    new Jwt("secret", null, null, Map.of("alg", "none"), claims),
                    new Jwt("secret-2", null, null, Map.of("alg", "none"), claims));
        });
        assertThat(new String(codec.encode(oidcUser("secret", "ann")).bytes(), StandardCharsets.ISO_8859_1))
                .doesNotContain("secret");
        assertLocal(() -> List.of(
                UsernamePasswordAuthenticationToken.authenticated("ann", null, List.of()),
                UsernamePasswordAuthenticationToken.authenticated("bob", null, List.of())));
    }

    @Test
    void anAuthenticationIsComparedByItsEquals() {
        assertLocal(() -> Stream.of("ann", "bob")
                .flatMap(name -> {
                    DefaultOidcUser user = oidcUser("secret", name);
                    Jwt jwt = new Jwt(name, null, null, Map.of("alg", "none"), user.getClaims());
                    return Stream.of(
                            new OAuth2AuthenticationToken(user, user.getAuthorities(), "provider"),
                            new JwtAuthenticationToken(jwt, List.of()));
                })
                .toList());
    }

    @Test
    void credentialsNeverStandInAKey() {
        assertLocal(() -> List.of(new TenantToken("secret"), new TenantToken("other")));
        for (Object token :
                List.of(new TenantToken("secret"), new UsernamePasswordAuthenticationToken("ann", "secret"))) {
            assertThat(codec.encode(token).aliases())
                    .noneMatch(alias -> printable(alias).contains("secret"));
        }
    }

    @Test
    void jodaTime() {
        DateTimeZone paris = DateTimeZone.forID("Europe/Paris");
        assertShared(() -> List.of(
                new DateTime(1, paris),
                new MutableDateTime(1, paris),
                new DateTime(2, paris),
                new DateTime(1, DateTimeZone.UTC),
                org.joda.time.Instant.ofEpochMilli(1),
                new LocalDate(2000, 1, 2),
                new Partial(new LocalDate(2000, 1, 2)),
                new LocalDate(2000, 2, 1),
                new LocalTime(1, 2),
                new Interval(1, 2, paris),
                new Interval(1, 2, paris).toMutableInterval(),
                new Interval(1, 2, DateTimeZone.UTC),
                org.joda.time.Duration.millis(1)));
        assertLocal(() -> List.of(new DateTime(1, BuddhistChronology.getInstanceUTC())));
    }

    @Test
    void jackson() {
        assertShared(() -> JSON.stream().map(JsonMapper.shared()::readTree).toList());
        assertShared(() -> JSON.stream().map(LibraryKeyTests::jackson2).toList());
    }

    @Test
    void guavaAndCommons() {
        assertShared(() -> List.of(
                ImmutableListMultimap.of("a", 1, "a", 2),
                ArrayListMultimap.create(ImmutableListMultimap.of("a", 1, "a", 2)),
                ImmutableListMultimap.of("a", 2, "a", 1),
                ImmutableSetMultimap.of("a", 1, "a", 2),
                ImmutableSetMultimap.of("a", 2, "a", 1),
                ImmutableListMultimap.of(),
                ImmutableSetMultimap.of(),
                ImmutableMultiset.of("a", "b", "a"),
                HashMultiset.create(List.of("b", "a", "a")),
                ImmutableMultiset.of("a", "b"),
                ImmutableTable.of(1, 2, 3),
                HashBasedTable.create(ImmutableTable.of(1, 2, 3)),
                ImmutableList.of(1),
                List.of(1),
                ImmutableMap.of("a", 1),
                ImmutableSortedSet.of("a"),
                Set.of("a"),
                com.google.common.base.Optional.of(1),
                com.google.common.base.Optional.absent(),
                Pair.of(1, 2),
                Map.entry(1, 2),
                Triple.of(1, 2, 3),
                MutableTriple.of(1, 2, 3),
                Triple.of(1, 3, 2),
                Tables.immutableCell(1, 2, 3)));
        assertLocal(() -> List.of(Range.closed(1, 2), Range.open(1, 2)));
    }

    @Test
    void protobuf() {
        Value one = Value.newBuilder().setNumberValue(1).build();
        Value none = Value.newBuilder().setNullValue(NullValue.NULL_VALUE).build();
        assertShared(() -> {
            Timestamp hashed = Timestamp.newBuilder().setSeconds(1).build();
            assertThat(hashed.hashCode() + hashed.getSerializedSize()).isNotZero();
            return List.of(
                    hashed,
                    Timestamp.newBuilder().setSeconds(1).setNanos(0).build(),
                    com.google.protobuf.Duration.newBuilder().setSeconds(1).build(),
                    Struct.newBuilder().putFields("a", one).putFields("b", none).build(),
                    Struct.newBuilder().putFields("b", none).putFields("a", one).build(),
                    Struct.newBuilder().putFields("b", one).putFields("a", none).build(),
                    BytesValue.of(ByteString.copyFromUtf8("ab")),
                    ByteString.copyFromUtf8("ab"),
                    ByteString.copyFromUtf8("cab").substring(1));
        });
    }

    @Test
    void jooq() {
        assertLocal(() -> List.of(
                DSL.field("a").eq(1),
                DSL.field("a").eq(2),
                DSL.using(SQLDialect.H2).newRecord(DSL.field("a")).values(1),
                DSL.using(SQLDialect.H2).newRecord(DSL.field("a")).values(2)));
    }

    @Test
    void jdkClasses() {
        assertShared(() -> List.of(
                address("a", 1),
                address("b", 1),
                address("a", 2),
                new InetSocketAddress(address("a", 1), 80),
                InetSocketAddress.createUnresolved("a", 80),
                InetSocketAddress.createUnresolved("A", 80),
                TimeZone.getTimeZone("Europe/Paris"),
                TimeZone.getTimeZone("Europe/Rome"),
                TimeZone.getTimeZone("GMT+2"),
                calendar("Europe/Paris"),
                calendar("UTC"),
                BitSet.valueOf(new long[] {5}),
                BitSet.valueOf(new long[] {5, 0}),
                new Date(5),
                new Date(5) {}));
        assertLocal(() -> {
            TimeZone moved = TimeZone.getTimeZone("Europe/Paris");
            moved.setRawOffset(0);
            return List.of(moved, new SimpleTimeZone(0, "a"), new AtomicLong());
        });
    }

    @Test
    void aUrlIsNeverLookedUp() {
        URL url = unresolved("localhost");
        assertThat(codec.encode(url))
                .isEqualTo(codec.encode(url("HTTP://LocalHost/a")))
                .isNotEqualTo(codec.encode(url("http://localhost/A")));
        @SuppressWarnings("URLEqualsHashCode") // Sorted by text, so no URL is hashed.
        Set<URL> sorted = new TreeSet<>(Comparator.comparing(URL::toString));
        sorted.add(url);
        assertThat(KeyCodec.mayBeDirect(new Parameter("a", new Parameter("b", 1))))
                .isTrue();
        for (Object key : List.of(
                new Page(url),
                new Link(url, "a"),
                Map.of("a", url, "b", new Object()),
                sorted,
                new Parameter("a", url),
                new Parameter("a", new Parameter("b", List.of(url))),
                new Query(new Parameter("a", url)),
                new Caseless("a", url),
                new Caseless("a", new ConcurrentHashMap<>(Map.of("b", Optional.of(url)))))) {
            assertThat(KeyCodec.mayBeDirect(key)).isFalse();
            assertThat(codec.encode(key)).isEqualTo(codec.encode(key));
        }
    }

    @Test
    @SuppressWarnings("URLEqualsHashCode") // These are hashed by name.
    void aLocalKeyComparesItsUrlsByName() {
        List<Function<String, Object>> keys = List.of(
                host -> new Link(unresolved(host), "a"),
                host -> new Caseless("a", List.of(Optional.of(unresolved(host)))),
                host -> new Caseless("a", new ConcurrentHashMap<>(Map.of("b", unresolved(host)))),
                host -> new Caseless("a", Set.of(hashed(host), hashed("c"), hashed("d"))),
                host -> new Caseless("a", new HashSet<>(List.of(hashed(host), hashed("c")))));
        for (Function<String, Object> key : keys) {
            assertThat(codec.encode(key.apply("a")))
                    .isEqualTo(codec.encode(key.apply("A")))
                    .isNotEqualTo(codec.encode(key.apply("b")));
        }
    }

    @Test
    void aPartWithNoEqualsKeepsItsIdentityAlthoughItHoldsAUrl() {
        Site site = new Site(unresolved("a"));

        assertThat(codec.encode(new Caseless("a", List.of(site, unresolved("b")))))
                .isEqualTo(codec.encode(new Caseless("A", List.of(site, unresolved("b")))))
                .isNotEqualTo(codec.encode(new Caseless("a", List.of(new Site(site.url), unresolved("b")))));
    }

    @Test
    void goldenBytes() {
        String utc = "<10>\"org.joda.time.chrono.ISOChronology<1><16><3>UTC";
        assertThat(Stream.of(
                                url("http://localhost/a#b"),
                                address("a", 1),
                                TimeZone.getTimeZone("UTC"),
                                MediaType.parseMediaType("A/b;C=d"),
                                Limit.unlimited(),
                                ImmutableListMultimap.of("a", 1),
                                Timestamp.newBuilder().setSeconds(7).build(),
                                new DateTime(7, DateTimeZone.UTC),
                                new YearMonth(2000, 1),
                                new Tenanted("a", 1, "x"),
                                List.of(1, Set.of(new Object())))
                        .map(key -> printable(codec.encode(key))))
                .containsExactly(
                        "<1><10><12>java.net.URL<5><16><4>http<16><9>localhost<18><2>80<16><2>/a<16><1>b",
                        "<1><10><21>java.net.Inet4Address<1>2<8>fwAAAQ==",
                        "<1><10><18>java.util.TimeZone<1><16><3>UTC",
                        "<1><10>!org.springframework.util.MimeType<3><16><1>a<16><1>b<6><1><7><2><16><1>c<16><1>d",
                        "<1><1>/org.springframework.data.domain.Limit$Unlimited<8>INSTANCE",
                        "<1><10>\"com.google.common.collect.Multimap<1><6><1><7><2><16><1>a<4><1><18><1>1",
                        "<1><10><29>com.google.protobuf.Timestamp<2><6><1><7><2><18><1>1<17><1>72<0>",
                        "<1><10><29>org.joda.time.ReadableInstant<2><17><1>7" + utc,
                        "<1><10><29>org.joda.time.ReadablePartial<3><4><2><16><4>year<16><11>monthOfYear"
                                + "<10><2>[I<2><18><4>2000<18><1>1" + utc,
                        "<1><2>" + (char) Tenanted.class.getName().length() + Tenanted.class.getName()
                                + "<2><2>id<17><1>1<6>tenant<16><1>a",
                        "<1><11><4><2><18><1>1<12>");
    }

    private static DefaultOidcUser oidcUser(String value, String subject) {
        OidcIdToken token = new OidcIdToken(
                value,
                Instant.EPOCH,
                Instant.ofEpochSecond(1),
                Map.of("sub", subject, "iss", url("https://localhost/"), "aud", Arrays.asList("a", "b")));
        return new DefaultOidcUser(List.of(new OidcUserAuthority(token)), token);
    }

    private static GregorianCalendar calendar(String zone) {
        return GregorianCalendar.from(Instant.EPOCH.atZone(ZoneId.of(zone)));
    }

    /** Returns a URL that fails the test if its host is looked up. */
    private static URL unresolved(String host) {
        return url(host, () -> {
            throw new AssertionError("looked up");
        });
    }

    /** Returns a URL whose hash code is that of an address of its own. */
    private static URL hashed(String host) {
        return url(host, () -> address(host, Character.toLowerCase(host.charAt(0))));
    }

    @SneakyThrows
    private static URL url(String host, Supplier<InetAddress> nameServer) {
        return new URL("http", host, 80, "/a", new URLStreamHandler() {
            @Override
            protected URLConnection openConnection(URL url) {
                throw new AssertionError("opened");
            }

            @Override
            protected InetAddress getHostAddress(URL url) {
                return nameServer.get();
            }
        });
    }

    @SneakyThrows
    private static URL url(String text) {
        return URI.create(text).toURL();
    }

    @SneakyThrows
    private static InetAddress address(String name, int last) {
        return InetAddress.getByAddress(name, new byte[] {127, 0, 0, (byte) last});
    }

    @SneakyThrows
    private static Object jackson2(String json) {
        return new com.fasterxml.jackson.databind.ObjectMapper().readTree(json);
    }
}
