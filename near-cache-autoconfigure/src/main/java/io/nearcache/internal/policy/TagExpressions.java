package io.nearcache.internal.policy;

import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ObjectUtils;

/** The tags in an annotation. Those that do not come from the result are known before the method runs. */
public final class TagExpressions {

    private final Expressions expressions;
    private final List<Expressions.Parsed> parsed;

    TagExpressions(String attribute, String[] texts, Expressions expressions) {
        this.expressions = expressions;
        this.parsed =
                Stream.of(texts).map(text -> expressions.parse(attribute, text)).toList();
    }

    boolean isEmpty() {
        return parsed.isEmpty();
    }

    /** Returns the tags that the arguments give, and throws if an expression fails. */
    public Set<String> ofArguments(MethodCall call) {
        return evaluate(false, call, null);
    }

    /** Returns the tags that the result gives, and throws if an expression fails. */
    public Set<String> ofResult(MethodCall call, @Nullable Object result) {
        return evaluate(true, call, result);
    }

    public boolean readResult() {
        return parsed.stream().anyMatch(Expressions.Parsed::readsResult);
    }

    public void failed(RuntimeException failure, String consequence) {
        expressions.failed(failure, consequence);
    }

    private Set<String> evaluate(boolean fromResult, MethodCall call, @Nullable Object result) {
        Set<String> tags = new LinkedHashSet<>();
        for (Expressions.Parsed expression : parsed) {
            if (expression.readsResult() == fromResult) {
                collect(expression.evaluate(call, result), tags);
            }
        }
        return tags;
    }

    private static void collect(@Nullable Object value, Set<String> tags) {
        if (value instanceof Iterable<?> several && !isOneName(several)) {
            several.forEach(each -> collect(each, tags));
        } else if (ObjectUtils.isArray(value)) {
            collect(Arrays.asList(ObjectUtils.toObjectArray(value)), tags);
        } else if (value instanceof Optional<?> maybe) {
            collect(maybe.orElse(null), tags);
        } else if (value != null && !value.toString().isEmpty()) {
            tags.add(value.toString());
        }
    }

    /** A path iterates over paths without end, and Jackson's text or number over nothing. */
    private static boolean isOneName(Iterable<?> value) {
        return value instanceof Path || value.getClass().getPackageName().endsWith(".jackson.databind.node");
    }
}
