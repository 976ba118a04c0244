package io.nearcache.jdbc.internal.schema;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.sql.Types;
import java.util.HexFormat;
import java.util.Locale;
import java.util.UUID;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/** The kinds of value that can stand for rows. Two values that a database may find equal are folded to the same text. */
public enum KeyType {
    INTEGER,
    UUID,
    BINARY,
    TEXT;

    /** MySQL compares a text with a number as doubles, which are exact up to here. */
    private static final Pattern DIGITS = Pattern.compile("-?\\d{1,15}");

    private static final Pattern CANONICAL_UUID = Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");
    private static final int MAX_LENGTH = 1000;

    /** Returns {@code null} for a column whose values Java and the database may compare differently. */
    static @Nullable KeyType of(int jdbcType, String name) {
        return switch (name.toLowerCase(Locale.ROOT)) {
            case "uuid" -> UUID;
            case "citext" -> TEXT;
            case "enum", "set" -> null;
            default ->
                switch (jdbcType) {
                    case Types.TINYINT, Types.SMALLINT, Types.INTEGER, Types.BIGINT, Types.NUMERIC, Types.DECIMAL ->
                        INTEGER;
                    case Types.CHAR, Types.VARCHAR, Types.NCHAR, Types.NVARCHAR -> TEXT;
                    case Types.BINARY, Types.VARBINARY -> BINARY;
                    default -> null;
                };
        };
    }

    /** Returns an object that no change of a parameter can reach, or {@code null} if no column could be told by it. */
    public static @Nullable Object keep(Object value) {
        if (value instanceof byte[] bytes) {
            return bytes.length <= MAX_LENGTH ? bytes.clone() : null;
        }
        return value instanceof Number
                        || value instanceof java.util.UUID
                        || (value instanceof String text && text.length() <= MAX_LENGTH)
                ? value
                : null;
    }

    /** Tells whether values that are folded alike are equal. */
    public boolean isExact() {
        return this == INTEGER || this == UUID;
    }

    /** Returns {@code null} for a value that the database may take for another. */
    @Nullable
    String fold(Object value) {
        return switch (this) {
            case INTEGER -> foldInteger(value);
            case UUID ->
                value instanceof java.util.UUID
                                || (value instanceof String text
                                        && CANONICAL_UUID.matcher(text).matches())
                        ? value.toString().toLowerCase(Locale.ROOT)
                        : null;
            // A column of fixed length pads with zeros.
            case BINARY ->
                value instanceof byte[] bytes
                        ? StringUtils.trimTrailingCharacter(HexFormat.of().formatHex(bytes), '0')
                        : null;
            case TEXT -> value instanceof String text ? foldText(text) : null;
        };
    }

    private static @Nullable String foldInteger(Object value) {
        if (value instanceof BigDecimal decimal) {
            BigDecimal plain = decimal.stripTrailingZeros();
            return plain.scale() <= 0 && plain.scale() > -MAX_LENGTH ? plain.toPlainString() : null;
        } else if (value instanceof String text) {
            return DIGITS.matcher(text).matches() ? Long.toString(Long.parseLong(text)) : null;
        }
        return value instanceof Long
                        || value instanceof Integer
                        || value instanceof Short
                        || value instanceof Byte
                        || value instanceof BigInteger
                ? value.toString()
                : null;
    }

    /**
     * A collation may ignore case, spaces, punctuation and leading zeros, and take J for I, or V and W for U. Beyond ASCII it may
     * take almost anything for anything.
     */
    private static @Nullable String foldText(String text) {
        StringBuilder folded = new StringBuilder(text.length());
        for (int i = 0; i < text.length(); i++) {
            if (text.charAt(i) > 127) {
                return null;
            }
            char each = Character.toLowerCase(text.charAt(i));
            if (Character.isLetterOrDigit(each) && each != '0') {
                folded.append(each == 'j' ? 'i' : each == 'v' || each == 'w' ? 'u' : each);
            }
        }
        return folded.toString();
    }
}
