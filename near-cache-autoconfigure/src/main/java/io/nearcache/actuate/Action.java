package io.nearcache.actuate;

import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheStatus;
import io.nearcache.internal.diagnosis.Diagnostics;
import io.nearcache.internal.diagnosis.Inspection;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.boot.convert.DurationStyle;
import org.springframework.util.Assert;

/**
 * One write through the endpoint. The action is spelled out and takes just its own fields, so that a forgotten or misplaced one
 * never clears a whole cache. Bad input throws {@link IllegalArgumentException} before anything is changed.
 */
record Action(
        @Nullable String name,
        @Nullable String key,
        @Nullable String pattern,
        @Nullable String lifetime,
        @Nullable String tag,
        @Nullable String table,
        @Nullable String scope) {

    private static final int MAX_KEY_LENGTH = 16_000;
    private static final Duration LONGEST_LIFETIME = Duration.ofDays(365);
    private static final String USAGE =
            "With a cache in the path, send the action 'evict' with a key, 'evict-matching' with a"
                    + " pattern, 'limit-lifetime' with a lifetime, or 'clear', 'drop-near-copies', 'bypass' or 'resume' alone."
                    + " With none, send 'evict-tag' with a tag, 'evict-table' with a table, or 'evict-scope' with a scope."
                    + " 'evict' and 'evict-tag' may have a scope too";

    static String checkKey(String key) {
        Assert.isTrue(key.length() <= MAX_KEY_LENGTH, "The text of a key may have " + MAX_KEY_LENGTH + " characters");
        return key;
    }

    Fields applyTo(NearCacheManager manager) {
        Diagnostics diagnostics = Diagnostics.of(manager);
        Assert.isTrue(
                scope == null || diagnostics.hasTenants(),
                "This application has no NearCacheScope bean, and so no tenants");
        switch (String.valueOf(name)) {
            case "evict-tag" -> {
                Assert.isTrue(
                        scope != null || !diagnostics.hasTenants(),
                        "Each tenant has its own tags. Add the scope whose tag is meant, or send 'clear' to a cache");
                manager.evictTag(besideScope(tag));
                if (scope != null) {
                    diagnostics.evictTag(besideScope(tag), scope);
                }
            }
            case "evict-scope" -> {
                Assert.isTrue(fields() == 1, USAGE);
                Assert.hasText(scope, USAGE);
                manager.evictScope(scope);
            }
            case "evict-table" -> manager.evictTable(only(table));
            default -> throw new IllegalArgumentException(USAGE);
        }
        return confirmed(manager, new Fields().with("action", name));
    }

    Fields applyTo(NearCacheManager manager, NearCache cache) {
        Inspection inspection = Diagnostics.of(manager).inspect(cache.getName());
        Fields result = new Fields().with("action", name);
        switch (String.valueOf(name)) {
            case "evict" -> result.with("found", inspection.evict(checkKey(besideScope(key)), scope));
            case "evict-matching" -> {
                Assert.hasLength(only(pattern), "A pattern must not be empty. Use * for any text");
                cache.evictMatching(only(pattern));
            }
            case "clear" -> alone(cache::clear);
            case "drop-near-copies" -> alone(cache::dropNearCopies);
            case "bypass" -> alone(() -> requireTaken(inspection.bypass()));
            case "resume" -> alone(() -> requireTaken(inspection.resume()));
            case "limit-lifetime" -> requireTaken(inspection.limitLifetime(parseLifetime(only(lifetime))));
            default -> throw new IllegalArgumentException(USAGE);
        }
        return confirmed(manager, result);
    }

    private void alone(Runnable change) {
        Assert.isTrue(fields() == 0, USAGE);
        change.run();
    }

    private String only(@Nullable String field) {
        Assert.isTrue(scope == null, USAGE);
        return besideScope(field);
    }

    private String besideScope(@Nullable String field) {
        Assert.isTrue(field != null && fields() == (scope == null ? 1 : 2), USAGE);
        return Objects.requireNonNull(field);
    }

    private long fields() {
        return Stream.of(key, pattern, lifetime, tag, table, scope)
                .filter(Objects::nonNull)
                .count();
    }

    private static Duration parseLifetime(String text) {
        String rule = "A lifetime is a time such as 30s or 5m, from 1ms to 365d. To serve nothing, send 'bypass'";
        Duration time;
        try {
            time = DurationStyle.detectAndParse(text, ChronoUnit.SECONDS);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(rule, e);
        }
        Assert.isTrue(time.compareTo(Duration.ofMillis(1)) >= 0 && time.compareTo(LONGEST_LIFETIME) <= 0, rule);
        return time;
    }

    private static void requireTaken(boolean taken) {
        if (!taken) {
            throw new RefusedException(
                    WebEndpointResponse.STATUS_SERVICE_UNAVAILABLE,
                    "The cluster does not answer, so the other instances may not know of this. Send it again when it is back");
        }
    }

    /** A write is confirmed just after it has returned. */
    private static Fields confirmed(NearCacheManager manager, Fields result) {
        long giveUpAt =
                System.nanoTime() + manager.getSettings().remoteTimeout().toNanos();
        NearCacheStatus status = manager.getStatus();
        while (status.pendingWrites() > 0 && status.outageCause() == null && System.nanoTime() - giveUpAt < 0) {
            LockSupport.parkNanos(1_000_000);
            status = manager.getStatus();
        }
        return result.with("pendingWrites", status.pendingWrites());
    }
}
