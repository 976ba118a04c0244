package io.nearcache.internal.policy;

import io.nearcache.NearCacheSettings;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.internal.codec.Author;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import org.springframework.util.StringUtils;

/** The {@link CachePolicy} of one method, with what its class adds. */
public final class Policy {

    final TimeExpression timeToLive;
    final TimeExpression refreshAfter;
    final TimeExpression staleIfError;
    final TagExpressions tags;
    final Expressions expressions;
    private final long number;

    /** Takes the annotations, the most specific first, and what names their method in any process. */
    Policy(List<CachePolicy> declared, String method, Expressions expressions) {
        this.expressions = expressions;
        this.timeToLive = time("timeToLive", declared, CachePolicy::timeToLive, TimeExpression.LONGEST, expressions);
        this.refreshAfter = time("refreshAfter", declared, CachePolicy::refreshAfter, Duration.ZERO, expressions);
        this.staleIfError = time("staleIfError", declared, CachePolicy::staleIfError, Duration.ZERO, expressions);
        String[] texts = declared.stream()
                .map(CachePolicy::tags)
                .filter(each -> each.length > 0)
                .findFirst()
                .orElse(new String[0]);
        this.tags = new TagExpressions("@CachePolicy(tags)", texts, expressions);
        this.number = Author.policyOf(method
                + timeToLive.fixed()
                + declared.stream().map(CachePolicy::timeToLive).toList()
                + List.of(texts));
        Duration life = timeToLive.fixed();
        if (life != null) {
            requireRefreshWithin(life, "timeToLive");
        }
    }

    /** Returns the number that its entries record. */
    public long number() {
        return number;
    }

    public boolean hasLifetime() {
        return timeToLive.isSet();
    }

    public boolean hasTags() {
        return !tags.isEmpty();
    }

    public PolicyCall apply(MethodCall call) {
        return new PolicyCall(this, call);
    }

    /** Throws if a refresh would come only after the entry has expired by the settings of its cache. */
    void checkAgainst(String cache, NearCacheSettings settings) {
        if (!timeToLive.isSet()) {
            requireRefreshWithin(settings.remoteTimeToLive(), "the time-to-live of cache '" + cache + "'");
        }
    }

    private void requireRefreshWithin(Duration life, String source) {
        Duration refresh = refreshAfter.fixed();
        if (refresh != null && !life.isZero() && refresh.compareTo(life) >= 0) {
            throw expressions.wrong("@CachePolicy(refreshAfter) is " + refresh + ", but " + source + " is " + life
                    + ", so the entry would expire first. Shorten refreshAfter, or set a longer timeToLive");
        }
    }

    private static TimeExpression time(
            String name,
            List<CachePolicy> declared,
            Function<CachePolicy, String> attribute,
            Duration never,
            Expressions expressions) {
        String text = declared.stream()
                .map(attribute)
                .filter(StringUtils::hasText)
                .findFirst()
                .orElse("");
        return TimeExpression.parse("@CachePolicy(" + name + ")", text, never, expressions);
    }
}
