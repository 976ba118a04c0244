package io.nearcache.internal.http.protocol;

import jakarta.servlet.http.HttpServletResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.util.StringUtils;

/** Immutable header fields, in their order, found by name in any letter case. */
public record Headers(List<Field> fields) {

    public static final Headers NONE = new Headers(List.of());

    /** Returns what a response holds now, whoever set it. */
    public static Headers of(HttpServletResponse response) {
        Headers headers = NONE;
        for (String name : response.getHeaderNames()) {
            headers = headers.with(new Field(name, List.copyOf(response.getHeaders(name)), true));
        }
        return headers;
    }

    /** Splits the lines of a field whose members hold no comma, and puts them in lower case. */
    static List<String> tokens(List<String> lines) {
        return List.of(StringUtils.tokenizeToStringArray(String.join(",", lines).toLowerCase(Locale.ROOT), ","));
    }

    public List<String> values(String name) {
        for (Field field : fields) {
            if (field.is(name)) {
                return field.values();
            }
        }
        return List.of();
    }

    @Nullable
    public String first(String name) {
        List<String> values = values(name);
        return values.isEmpty() ? null : values.get(0);
    }

    public boolean has(String name) {
        return !values(name).isEmpty();
    }

    /** Returns these headers after one {@code setHeader} or {@code addHeader}. */
    public Headers with(Field change) {
        List<Field> changed = new ArrayList<>(fields);
        for (int i = 0; i < changed.size(); i++) {
            if (changed.get(i).is(change.name())) {
                changed.set(i, changed.get(i).followedBy(change));
                return new Headers(changed);
            }
        }
        changed.add(change);
        return new Headers(changed);
    }

    /** Returns what {@link #applyTo} would leave on a response that holds these headers. */
    public Headers with(Headers changes) {
        Headers headers = this;
        for (Field change : changes.fields) {
            headers = headers.with(change);
        }
        return headers;
    }

    /** Returns these headers with each field of the newer ones in place of the field of that name. */
    Headers updatedBy(Headers newer) {
        return without(newer::has).with(newer);
    }

    /** Leaves out the fields whose name, in lower case, passes a test. */
    public Headers without(Predicate<String> names) {
        return new Headers(fields.stream()
                .filter(field -> !names.test(field.name().toLowerCase(Locale.ROOT)))
                .toList());
    }

    public void applyTo(HttpServletResponse response) {
        for (Field field : fields) {
            boolean replace = field.replaces();
            if (replace && field.values().isEmpty()) {
                response.setHeader(field.name(), null);
            }
            for (String value : field.values()) {
                if (field.is(HttpHeaders.CONTENT_TYPE)) {
                    response.setContentType(value);
                } else if (replace) {
                    response.setHeader(field.name(), value);
                } else {
                    response.addHeader(field.name(), value);
                }
                replace = false;
            }
        }
    }

    /** Takes an uncommitted response back to these headers. A cookie stays, since a session may already hang on it. */
    public void restore(HttpServletResponse response) {
        List<String> cookies = List.copyOf(response.getHeaders(HttpHeaders.SET_COOKIE));
        response.reset();
        (cookies.isEmpty() ? this : with(new Field(HttpHeaders.SET_COOKIE, cookies, true))).applyTo(response);
    }

    /**
     * The lines of one name.
     *
     * @param replaces whether they take the place of the lines that an earlier filter set, or follow them
     */
    public record Field(String name, List<String> values, boolean replaces) {

        public static Field set(String name, @Nullable String value) {
            return new Field(name, value == null ? List.of() : List.of(value), true);
        }

        public static Field add(String name, String value) {
            return new Field(name, List.of(value), false);
        }

        public boolean is(String otherName) {
            return name.equalsIgnoreCase(otherName);
        }

        private Field followedBy(Field change) {
            return change.replaces
                    ? change
                    : new Field(
                            name,
                            Stream.concat(values.stream(), change.values.stream())
                                    .toList(),
                            replaces);
        }
    }
}
