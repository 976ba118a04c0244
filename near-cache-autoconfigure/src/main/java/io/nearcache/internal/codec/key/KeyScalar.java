package io.nearcache.internal.codec.key;

import java.io.File;
import java.lang.reflect.Method;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.Base64;
import java.util.Currency;
import java.util.Date;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A JDK type that stands in a key as a tag and a text. Two instances have the same text exactly when they are equal, on every
 * JDK. The tags are part of the stored format.
 *
 * @param parser reads the text back; only types that may be direct keys have one
 */
record KeyScalar<T>(
        int tag,
        Class<T> type,
        Function<T, String> printer,
        @Nullable Function<String, T> parser) {

    private static final Pattern ESCAPE = Pattern.compile("%\\p{XDigit}{2}");

    private static final List<KeyScalar<?>> ALL = List.of(
            direct(16, String.class, text -> text),
            direct(17, Long.class, Long::valueOf),
            direct(18, Integer.class, Integer::valueOf),
            direct(19, Short.class, Short::valueOf),
            direct(20, Byte.class, Byte::valueOf),
            direct(21, Boolean.class, Boolean::valueOf),
            direct(22, Character.class, text -> text.charAt(0)),
            // The decimal form of a floating-point number changed in JDK 19.
            new KeyScalar<>(23, Double.class, Double::toHexString, Double::valueOf),
            new KeyScalar<>(24, Float.class, Float::toHexString, Float::valueOf),
            direct(25, BigInteger.class, BigInteger::new),
            direct(26, BigDecimal.class, BigDecimal::new),
            direct(27, UUID.class, UUID::fromString),
            direct(28, Instant.class, Instant::parse),
            direct(29, LocalDate.class, LocalDate::parse),
            direct(30, LocalTime.class, LocalTime::parse),
            direct(31, LocalDateTime.class, LocalDateTime::parse),
            direct(32, OffsetDateTime.class, OffsetDateTime::parse),
            direct(33, OffsetTime.class, OffsetTime::parse),
            direct(34, Duration.class, Duration::parse),
            direct(35, Period.class, Period::parse),
            direct(36, Year.class, text -> Year.of(Integer.parseInt(text))),
            direct(37, YearMonth.class, YearMonth::parse),
            direct(38, MonthDay.class, MonthDay::parse),
            direct(39, Currency.class, Currency::getInstance),
            new KeyScalar<>(40, Locale.class, KeyScalar::localeText, Locale::forLanguageTag),
            printed(41, ZonedDateTime.class, time -> time.toOffsetDateTime() + "[" + time.getZone() + "]"),
            printed(42, ZoneId.class, ZoneId::getId),
            printed(43, Date.class, KeyScalar::dateText),
            printed(44, URI.class, KeyScalar::uriText),
            printed(45, Class.class, type -> type.getName()),
            printed(46, Method.class, Method::toString),
            printed(47, Charset.class, Charset::name),
            printed(48, File.class, File::getPath),
            printed(49, Path.class, path -> path.getFileSystem().provider().getScheme() + ":" + path),
            printed(50, byte[].class, Base64.getEncoder()::encodeToString));

    private static final Map<Class<?>, KeyScalar<?>> BY_TYPE =
            ALL.stream().collect(Collectors.toUnmodifiableMap(KeyScalar::type, scalar -> scalar));

    /** Returns the scalar of exactly this class. */
    static @Nullable KeyScalar<?> of(Class<?> type) {
        return BY_TYPE.get(type);
    }

    /** Tells whether a class is a scalar that is immutable and can be rebuilt from its text. */
    static boolean isDirect(Class<?> type) {
        KeyScalar<?> scalar = of(type);
        return scalar != null && scalar.parser != null;
    }

    /** Returns the scalar of one of the JDK's own subclasses, such as a time zone or a path. */
    static @Nullable KeyScalar<?> ofSubclass(Class<?> type) {
        for (KeyScalar<?> scalar : ALL) {
            if (scalar.type.isAssignableFrom(type)) {
                return scalar;
            }
        }
        return null;
    }

    /** Returns the scalar with this tag, or throws. */
    static KeyScalar<?> withTag(int tag) {
        return ALL.get(tag - ALL.get(0).tag);
    }

    String print(Object value) {
        return printer.apply(type.cast(value));
    }

    /** Returns the stored text as people write it. */
    String display(String text) {
        boolean hexadecimal = type == Double.class || type == Float.class;
        return hexadecimal && parser != null ? String.valueOf(parser.apply(text)) : text;
    }

    private static <T> KeyScalar<T> direct(int tag, Class<T> type, Function<String, T> parser) {
        return new KeyScalar<>(tag, type, Object::toString, parser);
    }

    private static <T> KeyScalar<T> printed(int tag, Class<T> type, Function<T, String> printer) {
        return new KeyScalar<>(tag, type, printer, null);
    }

    /** A language tag leaves out what is ill-formed, so such a locale is spelled out. */
    private static String localeText(Locale locale) {
        String tag = locale.toLanguageTag();
        if (Locale.forLanguageTag(tag).equals(locale)) {
            return tag;
        }
        return Stream.of(locale.getLanguage(), locale.getScript(), locale.getCountry(), locale.getVariant())
                .map(part -> part.length() + ":" + part)
                .collect(Collectors.joining("", "", tag));
    }

    /** A timestamp has nanoseconds and equals only other timestamps. The other SQL types equal a plain date. */
    @SuppressWarnings("JavaUtilDate") // Applications still use it in keys.
    private static String dateText(Date date) {
        return date.getClass().getName().equals("java.sql.Timestamp")
                ? date.toInstant().toString()
                : Long.toString(date.getTime());
    }

    /** Equality ignores the case of the scheme, the host and escapes, and the spelling of the port. */
    private static String uriText(URI uri) {
        StringBuilder text = new StringBuilder();
        if (uri.getScheme() != null) {
            text.append(uri.getScheme().toLowerCase(Locale.ROOT)).append(':');
        }
        if (uri.isOpaque()) {
            text.append(uri.getRawSchemeSpecificPart());
        } else {
            if (uri.getHost() != null) {
                text.append("//").append(uri.getRawUserInfo() == null ? "" : uri.getRawUserInfo() + "@");
                text.append(uri.getHost().toLowerCase(Locale.ROOT));
                text.append(uri.getPort() < 0 ? "" : ":" + uri.getPort());
            } else if (uri.getRawAuthority() != null || uri.getRawPath().startsWith("//")) {
                text.append("//").append(Objects.toString(uri.getRawAuthority(), ""));
            }
            text.append(uri.getRawPath()).append(uri.getRawQuery() == null ? "" : "?" + uri.getRawQuery());
        }
        text.append(uri.getRawFragment() == null ? "" : "#" + uri.getRawFragment());
        return ESCAPE.matcher(text).replaceAll(escape -> escape.group().toUpperCase(Locale.ROOT));
    }
}
