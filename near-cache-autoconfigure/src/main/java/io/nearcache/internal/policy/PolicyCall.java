package io.nearcache.internal.policy;

import io.nearcache.internal.change.Terms;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.expression.EvaluationException;

/** A policy for one call. For a read it is made before the method runs, as the key is. No method of it throws. */
public final class PolicyCall {

    private static final String NOT_CACHED = "its result is not cached";

    private final Policy policy;
    private final MethodCall call;

    /** Absent if an expression has failed. */
    private final @Nullable List<String> tagsAhead;

    PolicyCall(Policy policy, MethodCall call) {
        this.policy = policy;
        this.call = call;
        this.tagsAhead = evaluateAhead(policy, call);
    }

    /** Returns the tags that do not depend on the result. */
    public List<String> tagsAhead() {
        return Objects.requireNonNullElse(tagsAhead, List.of());
    }

    /** Returns the lifetime, if it is the same for every result. */
    public @Nullable Duration fixedLifetime() {
        return policy.timeToLive.fixed();
    }

    /** Tells whether an expired value may answer for an exception, given what the cache is set to. */
    public boolean answersErrors(boolean byDefault) {
        return policy.staleIfError.isSet() ? !Duration.ZERO.equals(policy.staleIfError.fixed()) : byDefault;
    }

    public Terms termsOf(@Nullable Object result) {
        if (tagsAhead == null) {
            return Terms.NOT_CACHED;
        }
        try {
            Set<String> tags = new LinkedHashSet<>(tagsAhead);
            tags.addAll(policy.tags.ofResult(call, result));
            return new Terms(
                    policy.timeToLive.evaluate(call, result),
                    policy.refreshAfter.evaluate(call, result),
                    policy.staleIfError.evaluate(call, result),
                    policy.hasTags() ? withinLimits(tags) : null,
                    policy.number());
        } catch (RuntimeException e) {
            policy.expressions.failed(e, NOT_CACHED);
            return Terms.NOT_CACHED;
        }
    }

    private static @Nullable List<String> evaluateAhead(Policy policy, MethodCall call) {
        try {
            return withinLimits(policy.tags.ofArguments(call));
        } catch (RuntimeException e) {
            policy.expressions.failed(e, NOT_CACHED);
            return null;
        }
    }

    private static List<String> withinLimits(Set<String> tags) {
        if (!tags.stream().allMatch(Terms::isTag)) {
            throw new EvaluationException("A tag may have " + Terms.MAX_TAG_LENGTH
                    + " characters, and may not start with NUL. Use a shorter one");
        }
        return List.copyOf(tags);
    }
}
