package io.nearcache.internal.spring;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.policy.PolicyCall;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CachePutOperation;

/** What a {@code @CachePut} or a {@code @CacheEvict} is going to write. */
final class OperationPlan implements WriteView.Plan {

    private static final Log logger = LogFactory.getLog(OperationPlan.class);
    private static final String UNKNOWN_KEY = "#result";

    /** Matches a quoted text too, so that what is inside one is passed over. */
    private static final Pattern VARIABLE_OR_TEXT =
            Pattern.compile("#\\s*(\\p{javaJavaIdentifierPart}+)|'[^']*'|\"[^\"]*\"");

    private final CacheOperationInvocationContext<?> context;
    private final Policies policies;
    private volatile @Nullable Object keyAhead;

    OperationPlan(CacheOperationInvocationContext<?> context, Policies policies) {
        this.context = context;
        this.policies = policies;
    }

    static boolean mayReadResult(String expression) {
        return expression.contains("result")
                && VARIABLE_OR_TEXT.matcher(expression).results().anyMatch(found -> "result".equals(found.group(1)));
    }

    @Override
    public boolean mayFollowMethod() {
        return !(context.getOperation() instanceof CacheEvictOperation evict && evict.isBeforeInvocation())
                && (!(context instanceof Operation operation) || mayApply(operation));
    }

    @Override
    public ChangeSet changesAhead(CacheAccess cache, Scopes.@Nullable Call tenant) {
        if (!(context instanceof Operation operation)) {
            return new ChangeSet();
        }
        if (clears()) {
            return ChangeSet.of(new Change.Clear());
        }
        Object ahead = keyOf(operation);
        if (ahead == null) {
            return new ChangeSet();
        }
        keyAhead = ahead;
        return puts() ? cache.toPut(ahead, null, tenant) : cache.toEvict(ahead, tenant);
    }

    /** A key that only the result would have told may be any. */
    @Override
    public void evictWithoutResult(WriteView view) {
        if (!(context instanceof Operation operation)) {
            return;
        }
        if (clears() || mayReadResult(operation.getOperation().getKey())) {
            view.clear();
            return;
        }
        // The method may have changed its arguments, and this thread may lack what the key was made of.
        Stream.of(keyAhead, keyOf(operation))
                .filter(Objects::nonNull)
                .distinct()
                .forEach(view::evict);
    }

    @Override
    public void report(RuntimeException failure, CacheErrorHandler handler, Cache cache) {
        Object key = Objects.requireNonNullElse(keyAhead, UNKNOWN_KEY);
        if (puts()) {
            handler.handleCachePutError(failure, cache, key, null);
        } else if (clears()) {
            handler.handleCacheClearError(failure, cache);
        } else {
            handler.handleCacheEvictError(failure, cache, key);
        }
    }

    @Override
    public @Nullable PolicyCall applyPolicy(Cache cache) {
        return puts() ? policies.apply(context, cache) : null;
    }

    private boolean puts() {
        return context.getOperation() instanceof CachePutOperation;
    }

    private boolean clears() {
        return context.getOperation() instanceof CacheEvictOperation evict && evict.isCacheWide();
    }

    // Spring evaluates these after the method, which may be what makes them work.
    private static boolean mayApply(Operation operation) {
        try {
            return mayReadResult(operation.getOperation().getCondition()) || operation.appliesAhead();
        } catch (RuntimeException e) {
            logger.debug("A condition cannot be evaluated before its method", e);
            return true;
        }
    }

    private static @Nullable Object keyOf(Operation operation) {
        try {
            return mayReadResult(operation.getOperation().getKey()) ? null : operation.keyAhead();
        } catch (RuntimeException e) {
            logger.debug("A key cannot be made before its method", e);
            return null;
        }
    }
}
