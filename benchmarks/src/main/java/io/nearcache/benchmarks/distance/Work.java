package io.nearcache.benchmarks.distance;

import io.nearcache.benchmarks.subject.Payload;
import io.nearcache.benchmarks.subject.TaggedOrders;
import java.util.List;
import java.util.function.BiConsumer;

/**
 * One call that is timed.
 *
 * @param keys how many keys it takes
 */
record Work(String id, String label, int keys, Effect effect, BiConsumer<Caller, List<Object>> call) {

    static final Work REMOTE_HIT = ofOneKey(
            "hit", "remote hit", Effect.READS, (caller, id) -> caller.orders().find(id));
    static final Work FILL = ofOneKey("fill", "miss and fill", Effect.LOADS, (caller, id) -> caller.orders()
            .find(id));
    static final Work SYNC_FILL =
            ofOneKey("sync", "miss and fill, `sync = true`", Effect.LOADS, (caller, id) -> caller.orders()
                    .findOnce(id));
    static final Work TAGGED_FILL = ofOneKey(
            "tagged", "miss and fill, with a tag", Effect.LOADS, (caller, id) -> ((TaggedOrders) caller.orders())
                    .findWithNewTag(id));
    static final Work TRANSACTION_FILL =
            ofOneKey("transaction", "miss and fill, in a transaction", Effect.LOADS, Caller::findInTransaction);
    static final Work EVICT = ofOneKey("evict", "`Cache.evict`", Effect.EVICTS, (caller, id) -> caller.cache()
            .evict(id));
    static final Work EVICT_METHOD =
            ofOneKey("evict-method", "a `@CacheEvict` method", Effect.EVICTS, (caller, id) -> caller.orders()
                    .change(id));
    static final Work PUT = ofOneKey("put", "`Cache.put`", Effect.REPLACES, (caller, id) -> caller.cache()
            .put(id, Payload.RECORD.create()));
    static final Work PUT_METHOD =
            ofOneKey("put-method", "a `@CachePut` method", Effect.REPLACES, (caller, id) -> caller.orders()
                    .save(id));
    static final Work SMALL_COMMIT =
            new Work("commit-one", "a commit that evicts 1 key", 1, Effect.EVICTS, Caller::changeInOneTransaction);
    static final Work COMMIT =
            new Work("commit", "a commit that evicts 200 keys", 200, Effect.EVICTS, Caller::changeInOneTransaction);
    static final Work GET_ALL = new Work("get-all", "`getAll` of 500 missing keys", 500, Effect.LOADS, Caller::getAll);
    static final Work FIND_ALL =
            new Work("each", "`@CacheableEach` of 500 missing keys", 500, Effect.LOADS, (caller, ids) -> caller.orders()
                    .findAll(ids));

    private static Work ofOneKey(String id, String label, Effect effect, BiConsumer<Caller, Object> call) {
        return new Work(id, label, 1, effect, (caller, ids) -> call.accept(caller, ids.get(0)));
    }

    /** What a call does to its keys, which is checked after each turn. */
    enum Effect {
        READS,
        LOADS,
        EVICTS,
        REPLACES
    }
}
