package io.nearcache.internal.codec.key;

import static io.nearcache.internal.codec.key.KeyClasses.call;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.key.KeyShape.Known;
import io.nearcache.internal.codec.key.KeyShape.Replaced;
import io.nearcache.internal.codec.key.equality.MethodCode;
import java.lang.reflect.Method;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Date;
import java.util.GregorianCalendar;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TimeZone;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;
import org.springframework.util.MimeType;
import org.springframework.util.ReflectionUtils;

/**
 * The forms of well-known classes whose {@code equals} does more than compare fields. They go by the class that declares
 * {@code equals}, so a subclass that overrides it has none. The names and the parts belong to the stored format.
 */
final class KnownKeys {

    private static final String DATA = "org.springframework.data.domain.";
    private static final String OAUTH = "org.springframework.security.oauth2.core.";
    private static final String GUAVA = "com.google.common.collect.";

    private KnownKeys() {}

    @SuppressWarnings("JavaUtilDate") // Applications still use it in keys.
    static @Nullable KeyShape of(Class<?> type, Class<?> owner) {
        String name = owner.getName();
        return switch (name) {
            case "java.net.URL" -> new Known(name, url -> url((URL) url));
            case "java.net.Inet4Address", "java.net.Inet6Address" ->
                new Known(name, address -> List.of(((InetAddress) address).getAddress()));
            case "java.net.InetSocketAddress" -> new Known(name, address -> socket((InetSocketAddress) address));
            case "java.util.BitSet" -> new Known(name, bits -> List.of(((BitSet) bits).toByteArray()));
            case "java.util.Date" -> new Replaced(date -> new Date(((Date) date).getTime()));
            case "java.util.GregorianCalendar" -> new Known(name, calendar -> calendar((GregorianCalendar) calendar));
            case "sun.util.calendar.ZoneInfo" -> new Known("java.util.TimeZone", zone -> zone((TimeZone) zone));
            case "org.springframework.util.MimeType" -> mimeType();
            case DATA + "Sort" -> type == owner ? fields(owner, "orders") : sort(owner);
            case DATA + "Limit$Limited" -> fields(owner, "max");
            case DATA + "Range$Bound" -> fields(owner, "inclusive", "value");
            // The keys of Hibernate's second-level cache, which also compare a stored hash code.
            case "org.hibernate.cache.internal.CacheKeyImplementation" ->
                fields(owner, "entityOrRoleName", "id", "tenantId");
            case "org.hibernate.cache.internal.NaturalIdCacheKey" ->
                fields(owner, "entityName", "naturalIdValues", "tenantId");
            case "org.hibernate.query.internal.QueryParameterBindingsImpl$ParameterBindingsMementoImpl" ->
                fields(owner, "values");
            case "com.fasterxml.jackson.databind.node.ObjectNode",
                    "com.fasterxml.jackson.databind.node.ArrayNode",
                    "tools.jackson.databind.node.ObjectNode",
                    "tools.jackson.databind.node.ArrayNode" -> fields(owner, "_children");
            default -> {
                if (name.startsWith(OAUTH)) {
                    yield oauth(type, name.substring(OAUTH.length()));
                }
                if (name.startsWith(JodaKeys.PACKAGE)) {
                    yield JodaKeys.of(owner);
                }
                yield name.startsWith(GUAVA) ? guava(type) : ProtobufKeys.of(type);
            }
        };
    }

    /** As {@code URL.equals}, which leaves out the user, but with the host's name in place of its address. */
    private static List<?> url(URL url) {
        return Arrays.asList(
                lower(url.getProtocol()),
                lower(url.getHost()),
                url.getPort() < 0 ? url.getDefaultPort() : url.getPort(),
                url.getFile(),
                url.getRef());
    }

    private static List<?> socket(InetSocketAddress socket) {
        return Arrays.asList(
                socket.isUnresolved() ? lower(socket.getHostString()) : socket.getAddress(), socket.getPort());
    }

    private static @Nullable List<?> zone(TimeZone zone) {
        return zone.equals(TimeZone.getTimeZone(zone.getID())) ? List.of(zone.getID()) : null;
    }

    private static @Nullable List<?> calendar(GregorianCalendar original) {
        if (original.getClass() != GregorianCalendar.class) {
            return null;
        }
        // Asking for the time changes a calendar, and fails if a strict one has impossible fields.
        GregorianCalendar copy = (GregorianCalendar) original.clone();
        copy.setLenient(true);
        return List.of(
                copy.getTimeInMillis(),
                copy.getTimeZone(),
                original.isLenient(),
                copy.getFirstDayOfWeek(),
                copy.getMinimalDaysInFirstWeek(),
                copy.getGregorianChange());
    }

    private static KeyShape mimeType() {
        // Whether quotes count depends on the version of Spring.
        boolean unquotes =
                new MimeType("a", "b", Map.of("c", "\"d\"")).equals(new MimeType("a", "b", Map.of("c", "d")));
        return new Known(MimeType.class.getName(), part -> {
            MimeType type = (MimeType) part;
            Map<String, @Nullable Object> parameters = new HashMap<>();
            type.getParameters()
                    .forEach((name, value) -> parameters.put(
                            name.toLowerCase(Locale.ROOT),
                            name.equalsIgnoreCase("charset") && type.getCharset() != null
                                    ? type.getCharset()
                                    : unquotes ? value.replaceFirst("(?s)^([\"'])(.*)\\1$", "$2") : value));
            return Arrays.asList(lower(type.getType()), lower(type.getSubtype()), parameters);
        });
    }

    private static KeyShape sort(Class<?> sort) {
        Method by = ClassUtils.getMethod(sort, "by", List.class);
        return new Replaced(
                part -> Objects.requireNonNull(ReflectionUtils.invokeMethod(by, null, call(part, "toList"))));
    }

    /** Returns the shape of a class that is equal by the fields with these names, if this version of it has them. */
    private static @Nullable KeyShape fields(Class<?> owner, String... names) {
        List<KeyField> fields = Classes.instanceFields(owner).stream()
                .filter(field -> List.of(names).contains(field.getName()))
                .map(KeyField::of)
                .toList();
        return fields.size() == names.length ? KeyShapes.compared(owner, false, fields) : null;
    }

    private static @Nullable KeyShape guava(Class<?> type) {
        if (KeyClasses.isA(type, GUAVA + "Multimap")) {
            return new Known(GUAVA + "Multimap", part -> List.of(call(part, "asMap")));
        }
        if (KeyClasses.isA(type, GUAVA + "Table")) {
            return new Known(GUAVA + "Table", part -> List.of(call(part, "rowMap")));
        }
        if (KeyClasses.isA(type, GUAVA + "Multiset")) {
            return new Known(GUAVA + "Multiset", KnownKeys::counts);
        }
        return null;
    }

    private static @Nullable List<?> counts(Object multiset) {
        if (KeyCollections.hasOwnEquality(call(multiset, "elementSet"))) {
            return null;
        }
        Map<@Nullable Object, Object> counts = new HashMap<>();
        for (Object entry : (Set<?>) call(multiset, "entrySet")) {
            counts.put(KeyClasses.callNullable(entry, "getElement"), call(entry, "getCount"));
        }
        return List.of(counts);
    }

    /** All of these compare classes exactly. */
    private static @Nullable KeyShape oauth(Class<?> type, String owner) {
        Function<Object, @Nullable List<?>> parts =
                switch (owner) {
                    case "AbstractOAuth2Token" ->
                        token -> Arrays.asList(
                                digest((String) call(token, "getTokenValue")),
                                KeyClasses.callNullable(token, "getIssuedAt"),
                                KeyClasses.callNullable(token, "getExpiresAt"));
                    case "user.DefaultOAuth2User" ->
                        user -> List.of(
                                call(user, "getName"), call(user, "getAuthorities"), call(user, "getAttributes"));
                    case "oidc.user.DefaultOidcUser" -> comparesIssuerAndSubject(type) ? KnownKeys::oidcUser : null;
                    case "user.OAuth2UserAuthority" ->
                        authority -> List.of(call(authority, "getAuthority"), claims(authority));
                    case "oidc.user.OidcUserAuthority" ->
                        authority -> Arrays.asList(
                                call(authority, "getAuthority"),
                                claims(authority),
                                call(authority, "getIdToken"),
                                KeyClasses.callNullable(authority, "getUserInfo"));
                    default -> null;
                };
        return parts == null || type.isAnonymousClass() ? null : new Known(type.getName(), parts);
    }

    /** This {@code equals} has changed between versions. */
    private static boolean comparesIssuerAndSubject(Class<?> type) {
        Set<String> getters = MethodCode.ofEquals(type).references().stream()
                .map(MethodCode.Reference::name)
                .filter(name -> name.startsWith("get"))
                .collect(Collectors.toSet());
        return getters.equals(Set.of("getClass", "getName", "getAuthorities", "getIdToken", "getIssuer", "getSubject"));
    }

    private static List<?> oidcUser(Object user) {
        Object token = call(user, "getIdToken");
        return Arrays.asList(
                call(user, "getName"),
                call(user, "getAuthorities"),
                Objects.toString(KeyClasses.callNullable(token, "getIssuer"), null),
                KeyClasses.callNullable(token, "getSubject"));
    }

    private static Map<?, ?> claims(Object authority) {
        Map<Object, @Nullable Object> claims = new HashMap<>((Map<?, ?>) call(authority, "getAttributes"));
        claims.replaceAll((name, value) -> value instanceof URL url ? url.toExternalForm() : value);
        return claims;
    }

    /** Keys reach the cluster and key files, where a token must not be usable. */
    private static byte[] digest(String token) {
        try {
            return MessageDigest.getInstance("SHA-256").digest(token.getBytes(StandardCharsets.UTF_8));
        } catch (NoSuchAlgorithmException required) {
            throw new IllegalStateException(required);
        }
    }

    private static @Nullable String lower(@Nullable String text) {
        return text == null ? null : text.toLowerCase(Locale.ROOT);
    }
}
