package io.nearcache.fault;

import io.nearcache.StrictWriteException;
import io.nearcache.fault.Event.Write;
import io.nearcache.fault.Event.Write.Manner;
import io.nearcache.fault.Row.Origin;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** The ways in which one thread writes, each recorded in its journal. */
final class Writes {

    private final Service service;
    private final Rows rows;
    private final Journal journal;
    private final Runnable afterChange;

    /** @param afterChange runs between the change of an annotated method or a commit, and its write */
    Writes(Service service, Journal journal, Runnable afterChange) {
        this.service = service;
        this.rows = service.rows();
        this.journal = journal;
        this.afterChange = afterChange;
    }

    void put(int key, Manner manner) {
        write(manner, key, 1, attempt -> {
            if (manner == Manner.BY_HAND) {
                service.cacheOf(key).put(key, attempt.row(Origin.PUT_BY_HAND));
            } else {
                callPut(attempt);
            }
        });
    }

    /** A put that a later one overtakes between its change and its store. Random writers seldom meet like that. */
    void putOvertaken(int key) {
        new Writes(service, journal, () -> put(key, Manner.ANNOTATED)).put(key, Manner.ANNOTATED);
    }

    void putAndRollBack(int key) {
        Attempt attempt = new Attempt(Manner.TRANSACTION, key, 1);
        attempt.make(() -> service.transactions().rollBack(() -> callPut(attempt)));
    }

    void evict(int key, Manner manner) {
        write(manner, key, 1, attempt -> {
            if (manner == Manner.BY_HAND) {
                service.cacheOf(key).evict(key);
            } else if (Table.of(key) == Table.TRACKING) {
                rows.evictSource(key, attempt::runMethod);
            } else if (Table.of(key) == Table.NESTED) {
                rows.evictNested(key, attempt::runMethod);
            } else {
                rows.evict(key, attempt::runMethod);
            }
        });
    }

    void evictOnEventLoop(int key) {
        write(Manner.BY_HAND, key, 1, attempt -> Mono.fromRunnable(
                        () -> service.cacheOf(key).evict(key))
                .subscribeOn(Schedulers.single())
                .block());
    }

    /** Changes all rows with the tag of this one. */
    void evictTag(int key, Manner manner) {
        write(manner, key - key % Table.KEYS_A_TAG, Table.KEYS_A_TAG, attempt -> {
            if (manner == Manner.BY_HAND) {
                service.manager().evictTag(Table.tagOf(key));
            } else {
                rows.evictTag(Table.tagOf(key), attempt::runMethod);
            }
        });
    }

    void updateCached(int key, boolean bulk) {
        Attempt attempt = new Attempt(Manner.TRANSACTION, key, 1);
        attempt.make(() -> service.sessions().updateCached(key, bulk, attempt::begin, attempt::change));
    }

    void updateRow(int key, boolean autoCommit) {
        Attempt attempt = new Attempt(Manner.TRANSACTION, key, 1);
        attempt.make(() -> service.table().update(key, autoCommit, attempt::begin, attempt::change));
    }

    void commitEvicts(int first, int keys) {
        write(Manner.TRANSACTION, first, keys, attempt -> {
            attempt.begin();
            IntStream.range(first, first + keys).forEach(service.cacheOf(first)::evict);
        });
    }

    /** The table must have a cache to itself. */
    void clear(Table table) {
        write(Manner.BY_HAND, table.first, table.size, attempt -> service.cacheOf(table.first)
                .clear());
    }

    private void callPut(Attempt attempt) {
        int key = attempt.key;
        if (Table.of(key) == Table.TAGGED) {
            rows.putTagged(key, Table.tagOf(key), attempt::runPutMethod);
        } else {
            rows.put(key, attempt::runPutMethod);
        }
    }

    private void write(Manner manner, int key, int keys, Consumer<Attempt> call) {
        Attempt attempt = new Attempt(manner, key, keys);
        attempt.make(() -> {
            switch (manner) {
                case BY_HAND -> {
                    attempt.begin();
                    attempt.change();
                    call.accept(attempt);
                }
                case ANNOTATED -> call.accept(attempt);
                case TRANSACTION ->
                    service.transactions().commit(() -> {
                        call.accept(attempt);
                        return attempt::change;
                    });
            }
        });
    }

    /** One write. It is recorded before its change, after it and at its end, since its process may die anywhere. */
    private final class Attempt {

        private final Manner manner;
        private final int key;
        private final int keys;
        private final long start = System.nanoTime();
        private long version;
        private long changedAt = Event.NEVER;

        Attempt(Manner manner, int key, int keys) {
            this.manner = manner;
            this.key = key;
            this.keys = keys;
        }

        void make(Runnable call) {
            service.recordingFailure(journal, () -> {
                boolean refused = false;
                try {
                    call.run();
                } catch (StrictWriteException e) {
                    refused = true;
                }
                version = version == 0 ? service.database().nextVersion() : version;
                record(System.nanoTime(), refused);
            });
            service.recordIfDrained(journal);
        }

        /** The version is taken inside the method, as a lock on the row would be. */
        void begin() {
            version = service.database().nextVersion();
            record(Event.NEVER, false);
        }

        void runMethod() {
            begin();
            if (manner == Manner.ANNOTATED) {
                change();
            }
        }

        Row runPutMethod() {
            runMethod();
            return row(Origin.ANNOTATED_PUT);
        }

        void change() {
            IntStream.range(key, key + keys).forEach(each -> service.database().commit(each, version));
            changedAt = System.nanoTime();
            record(Event.NEVER, false);
            if (manner != Manner.BY_HAND) {
                afterChange.run();
            }
        }

        Row row(Origin origin) {
            return new Row(key, version, origin, service.instance(), System.nanoTime());
        }

        private void record(long end, boolean refused) {
            journal.add(new Write(service.instance(), manner, key, keys, start, changedAt, end, refused, version));
        }
    }
}
