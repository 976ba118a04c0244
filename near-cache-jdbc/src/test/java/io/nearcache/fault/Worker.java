package io.nearcache.fault;

import static io.nearcache.fault.Event.Write.Manner.ANNOTATED;
import static io.nearcache.fault.Event.Write.Manner.BY_HAND;
import static io.nearcache.fault.Event.Write.Manner.TRANSACTION;
import static io.nearcache.fault.Table.AWKWARD;
import static io.nearcache.fault.Table.NESTED;
import static io.nearcache.fault.Table.PLAIN;
import static io.nearcache.fault.Table.REGION;
import static io.nearcache.fault.Table.SQL;
import static io.nearcache.fault.Table.STRICT;
import static io.nearcache.fault.Table.TAGGED;
import static io.nearcache.fault.Table.TRACKING;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.IntConsumer;

/** One thread's random calls: a table, then one of the kinds of call that suit it, then a key. */
final class Worker {

    /** More than the engine sends in one round. */
    private static final int KEYS_OF_LARGE_COMMIT = 600;

    private static final int HOT_EVICTS = 20;

    private final Random random;
    private final Writes writes;

    /** Each kind of call is under the sum of the weights up to its own. */
    private final Map<Table, NavigableMap<Integer, IntConsumer>> kinds = new EnumMap<>(Table.class);

    private final Map<Table, List<IntConsumer>> common = new EnumMap<>(Table.class);

    Worker(Service service, Journal journal, long seed) {
        this.random = new Random(seed);
        this.writes = new Writes(service, journal, () -> Reads.stall(Reads.millisOfMethod(random)));
        addReads(new Reads(service, journal, random));
        addWrites();
        kinds.forEach((table, ofTable) -> common.put(table, List.copyOf(ofTable.values())));
        // These wipe out much of what the checker could find.
        add(1, key -> writes.clear(PLAIN), PLAIN);
        add(20, key -> writes.updateCached(key, true), REGION);
        add(
                6,
                key -> writes.commitEvicts(random.nextInt(PLAIN.size - KEYS_OF_LARGE_COMMIT), KEYS_OF_LARGE_COMMIT),
                PLAIN);
    }

    void callAtRandom() {
        Table table = Table.atRandom(random);
        NavigableMap<Integer, IntConsumer> ofTable = kinds.get(table);
        ofTable.higherEntry(random.nextInt(ofTable.lastKey())).getValue().accept(table.keyAtRandom(random));
    }

    void callEachCommonKind() {
        common.forEach((table, calls) -> calls.forEach(call -> call.accept(table.keyAtRandom(random))));
    }

    private void addReads(Reads reads) {
        add(16_000, reads::get, PLAIN, STRICT, TAGGED, NESTED, SQL, TRACKING);
        add(60_000, key -> reads.loadTracked(key, random.nextBoolean()), SQL, TRACKING);
        add(30_000, key -> reads.loadNested(key, random.nextBoolean()), NESTED);
        add(1_500, key -> reads.loadInSession(key, () -> Reads.stall(10)), PLAIN, STRICT, TAGGED);
        add(100, key -> reads.loadInSession(key, () -> writes.evict(key, BY_HAND)), PLAIN);
        add(200, reads::loadWithUnsavedChange, PLAIN, STRICT, TAGGED);
        add(29_000, key -> reads.load(key, false), PLAIN, STRICT, TAGGED);
        add(29_000, key -> reads.load(key, true), PLAIN, STRICT, TAGGED);
        add(10_000, key -> reads.loadFuture(key, false), PLAIN, STRICT);
        add(10_000, key -> reads.loadFuture(key, true), PLAIN, STRICT);
        add(2_000, key -> reads.loadInSnapshot(key, true, random.nextBoolean()), PLAIN, STRICT, TAGGED);
        add(1_000, key -> reads.loadInSnapshot(key, false, random.nextBoolean()), PLAIN, STRICT, TAGGED);
        add(100, key -> reads.loadInOvertakenSnapshot(key, () -> writes.evict(key, ANNOTATED)), PLAIN);
        // Not in the cache that refreshes: the checker would not know when a fill in the background has ended.
        add(10_000, key -> reads.loadTaggedByResult(key - key % 2), TAGGED);
        add(60_000, key -> reads.loadCached(key, false), REGION);
        add(30_000, key -> reads.loadCached(key, true), REGION);
        add(1_000, reads::loadLarge, AWKWARD);
        add(4_000, reads::loadUncacheable, AWKWARD);
        add(4_000, reads::loadAndThrow, AWKWARD);
    }

    private void addWrites() {
        // A put by hand has no tag.
        add(400, key -> writes.put(key, BY_HAND), PLAIN, STRICT);
        add(700, key -> writes.put(key, ANNOTATED), PLAIN, STRICT, TAGGED);
        add(300, key -> writes.put(key, TRANSACTION), PLAIN, STRICT, TAGGED);
        add(100, writes::putOvertaken, PLAIN);
        add(50, writes::putAndRollBack, PLAIN, STRICT);
        add(500, key -> writes.evict(key, BY_HAND), PLAIN, STRICT, TAGGED);
        add(500, key -> writes.evict(key, ANNOTATED), PLAIN, STRICT, TAGGED);
        add(200, key -> writes.evict(key, TRANSACTION), PLAIN, STRICT, TAGGED);
        add(4_000, key -> writes.evict(key, ANNOTATED), NESTED);
        add(1_000, key -> writes.evict(key, TRANSACTION), NESTED);
        add(3_000, key -> writes.updateCached(key, false), REGION);
        add(3_000, key -> writes.updateRow(key, random.nextBoolean()), SQL);
        add(2_000, key -> writes.evict(key, ANNOTATED), TRACKING);
        add(1_000, key -> writes.evict(key, TRANSACTION), TRACKING);
        add(300, writes::evictOnEventLoop, PLAIN);
        add(2_000, writes::evictOnEventLoop, AWKWARD);
        add(10, this::evictHotKey, PLAIN);
        add(400, key -> writes.evictTag(key, BY_HAND), TAGGED);
        add(500, key -> writes.evictTag(key, ANNOTATED), TAGGED);
        add(200, key -> writes.evictTag(key, TRANSACTION), TAGGED);
    }

    /** Evicts one key from an event loop faster than that can be delivered, and a few others in between. */
    private void evictHotKey(int key) {
        for (int i = 0; i < HOT_EVICTS; i++) {
            writes.evictOnEventLoop(i % 5 == 4 ? PLAIN.keyAtRandom(random) : key);
        }
    }

    private void add(int weight, IntConsumer call, Table... tables) {
        for (Table table : tables) {
            NavigableMap<Integer, IntConsumer> ofTable = kinds.computeIfAbsent(table, absent -> new TreeMap<>());
            ofTable.put(weight + (ofTable.isEmpty() ? 0 : ofTable.lastKey()), call);
        }
    }
}
