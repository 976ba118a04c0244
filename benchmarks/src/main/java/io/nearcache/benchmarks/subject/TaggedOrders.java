package io.nearcache.benchmarks.subject;

import io.nearcache.annotation.CachePolicy;
import io.nearcache.annotation.CacheableEach;
import java.util.List;
import java.util.Map;
import org.springframework.cache.annotation.Cacheable;

/** The same service with a tag on each entry, in a cache of its own. */
public class TaggedOrders extends Orders {

    public static final String TAGGED_CACHE = "tagged-orders";
    public static final String IMPORTED = "imported";

    @Override
    @Cacheable(TAGGED_CACHE)
    @CachePolicy(tags = "'tenant:' + #id % 10")
    public Object find(Object id) {
        return load();
    }

    @Override
    @CacheableEach(TAGGED_CACHE)
    @CachePolicy(tags = "'" + IMPORTED + "'")
    public Map<Object, Object> findAll(List<Object> ids) {
        return loadAll(ids);
    }

    /** Each entry has a tag of its own, whose token has yet to be made. It is in the plain cache. */
    @Cacheable(CACHE)
    @CachePolicy(tags = "'order:' + #id")
    public Object findWithNewTag(Object id) {
        return load();
    }
}
