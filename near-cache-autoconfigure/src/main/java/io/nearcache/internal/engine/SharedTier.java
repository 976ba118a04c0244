package io.nearcache.internal.engine;

import io.micrometer.observation.Observation;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.coherence.CacheLog;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.diagnosis.Diagnosis;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.near.Tag;
import io.nearcache.internal.remote.entry.Lease;
import io.nearcache.internal.remote.entry.LeaseKeeper;
import io.nearcache.internal.remote.entry.LeaseRequest;
import io.nearcache.internal.remote.entry.Lookup;
import io.nearcache.internal.remote.entry.Lookup.Found;
import io.nearcache.internal.remote.entry.SharedEntries;
import io.nearcache.internal.remote.entry.Wanted;
import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.link.UnavailableException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reads the entries of one cache, checks their tags, and keeps a near copy of each. An entry is used only by an instance that has heard
 * the log, and not while a write of its key is open.
 */
public final class SharedTier {

    private final SharedEntries entries;
    private final NearTier near;
    private final Tags tags;
    private final CacheLog log;
    private final Link link;
    private final LeaseKeeper leases;
    private final Workers workers;
    private final Clock clock;
    private final Diagnosis diagnosis;
    private final Map<Key, CompletableFuture<?>> backgroundFills = new ConcurrentHashMap<>();

    public SharedTier(
            SharedEntries entries,
            NearTier near,
            Tags tags,
            CacheLog log,
            LeaseKeeper leases,
            Workers workers,
            Clock clock,
            Diagnosis diagnosis) {
        this.diagnosis = diagnosis;

        this.entries = entries;
        this.near = near;
        this.tags = tags;
        this.log = log;
        this.link = log.link();
        this.leases = leases;
        this.workers = workers;
        this.clock = clock;
    }

    public boolean isUp() {
        return link.isUp();
    }

    public Deadline deadline() {
        return link.deadline();
    }

    /** @throws UnavailableException if the cluster does not answer */
    Lookup lookUp(Key key, Wanted wanted, Deadline deadline) {
        Lookup lookup = lookUpAll(List.of(key), new Question(wanted, any -> Expectation.ANY, false), deadline)
                .get(0)
                .lookup;
        if (lookup instanceof Lookup.Unanswered unanswered) {
            throw unanswered.cause();
        }
        return lookup;
    }

    /** Asks for a caller, in whose trace that shows. */
    List<Answer> readAll(List<Key> keys, Question question, Deadline deadline) {
        Observation observation = keys.isEmpty() ? Observation.NOOP : diagnosis.observeRead(keys);
        try {
            List<Answer> answers = lookUpAll(keys, question, deadline);
            if (answers.stream().anyMatch(answer -> answer.lookup instanceof Lookup.Unanswered)) {
                observation.lowCardinalityKeyValue("result", "unanswered");
            } else if (answers.stream().allMatch(answer -> answer.lookup instanceof Found)) {
                observation.lowCardinalityKeyValue("result", "hit");
            }
            return answers;
        } finally {
            observation.stop();
        }
    }

    /** Returns an answer for each key, in the round trips of one. */
    private List<Answer> lookUpAll(List<Key> keys, Question question, Deadline deadline) {
        List<Reading> readings = keys.stream()
                .map(key -> new Reading(key, question.wanted, question.expectations.apply(key), deadline))
                .toList();
        List<Reading> open =
                readings.stream().filter(reading -> reading.lookup == null).toList();
        try {
            if (question.wanted == Wanted.NO_LEASE) {
                read(open, false, deadline);
                check(open, deadline);
            } else {
                lease(open, question, deadline);
            }
        } catch (UnavailableException e) {
            open.stream()
                    .filter(reading -> !(reading.lookup instanceof Lookup.Leased))
                    .forEach(reading -> reading.lookup = new Lookup.Unanswered(e));
        }
        return readings.stream().map(Reading::keepNear).toList();
    }

    /**
     * Reads keys in one call. Those that are changing are left out.
     *
     * @throws UnavailableException if the cluster does not answer
     */
    public Map<Key, Fetched> fetchAll(Collection<Key> keys, Deadline deadline) {
        List<Key> wanted = keys.stream()
                .filter(key -> !key.isLocal() && !log.recent().isChanging(key, null))
                .distinct()
                .toList();
        Iterator<Answer> answers = lookUpAll(
                        wanted, new Question(Wanted.NO_LEASE, any -> Expectation.ANY, false), deadline)
                .iterator();
        Map<Key, Fetched> fetched = new HashMap<>();
        for (Key key : wanted) {
            Answer answer = answers.next();
            if (answer.lookup instanceof Lookup.Unanswered unanswered) {
                throw unanswered.cause();
            } else if (answer.lookup instanceof Found found) {
                fetched.put(key, new Fetched(found.value(), answer.keptNear));
            }
        }
        return fetched;
    }

    /**
     * Returns the values that are live, or kept to answer for an exception.
     *
     * @throws UnavailableException if the cluster does not answer
     */
    Map<Key, Hit> lastValues(Collection<Key> keys, Deadline deadline) {
        log.catchUp(System.nanoTime(), deadline);
        List<Reading> readings = keys.stream()
                .map(key -> new Reading(key, Wanted.NO_LEASE, Expectation.ANY, deadline))
                .filter(reading -> reading.lookup == null)
                .toList();
        read(readings, true, deadline);
        check(readings, deadline);
        Map<Key, Hit> values = new HashMap<>();
        for (Reading reading : readings) {
            if (reading.lookup instanceof Found found) {
                values.put(reading.key, reading.hitOf(found));
            }
        }
        return values;
    }

    /**
     * Returns those among the dependencies of an entry that have ended it.
     *
     * @throws UnavailableException if the cluster does not answer
     */
    List<String> endedAmong(Map<String, Long> tokens) {
        return endedAmong(tokens, tags.current(List.of(tokens), deadline()));
    }

    /** Nobody asks for the other tokens of an entry that lacks one. */
    private static List<String> endedAmong(Map<String, Long> tokens, Map<String, Tag> current) {
        boolean lacksToken = tokens.containsValue(0L);
        List<String> ended = new ArrayList<>(0);
        tokens.forEach((name, value) -> {
            Tag tag = current.get(name);
            Tag.Token token = tag == null ? null : tag.token();
            if (lacksToken ? value == 0 : token == null || token.value() != value) {
                ended.add(name);
            }
        });
        return ended;
    }

    boolean isDue(Found found) {
        return found.span().dueAt() <= clock.millis();
    }

    /** Runs the fills of some keys on a worker, and tells whether there was room for it. */
    boolean fillInBackground(List<Key> keys, Runnable fill) {
        Runnable finish = expectFill(keys);
        boolean accepted = workers.fill(() -> {
            try {
                fill.run();
            } finally {
                finish.run();
            }
        });
        if (!accepted) {
            finish.run();
        }
        return accepted;
    }

    /** Has the readers of some keys wait for a fill, and returns what ends that. */
    Runnable expectFill(List<Key> keys) {
        CompletableFuture<@Nullable Void> done = new CompletableFuture<>();
        keys.forEach(key -> backgroundFills.put(key, done));
        return () -> {
            keys.forEach(key -> backgroundFills.remove(key, done));
            done.complete(null);
        };
    }

    /** Has a lease renewed if need be, and taken away once nobody can reach its load. */
    void keep(Lease lease, Object load) {
        leases.keep(lease, load);
    }

    /** Stops looking after a lease that has ended. */
    void forget(Lease lease) {
        leases.forget(lease);
    }

    void release(Lease lease, boolean mayWait) {
        if (mayWait && link.isUp() && !EventLoops.isCurrentThread()) {
            leases.releaseNow(lease);
        } else {
            leases.release(lease);
        }
    }

    /** Waits until this instance's own writes of the key so far have landed, and tells whether they have. */
    public boolean awaitOwnWrites(Key key, Deadline deadline) {
        return log.awaitOwnWrites(new Change.Evict(key), deadline);
    }

    /** Waits for a fill in the background, whose caller would not expect the next call to load again. Tells whether there was one. */
    boolean awaitFill(Key key, Deadline deadline) {
        CompletableFuture<?> fill = backgroundFills.get(key);
        return fill != null && deadline.await(fill);
    }

    private void read(List<Reading> readings, boolean evenIfStale, Deadline deadline) {
        Map<Key, Found> found = entries.readAll(
                readings.stream().map(reading -> reading.key).distinct().toList(), evenIfStale, deadline);
        readings.forEach(
                reading -> reading.lookup = Objects.requireNonNullElse(found.get(reading.key), new Lookup.Nothing(0)));
    }

    /** An entry that is ruled out is taken over, and one that is due is claimed. */
    private void lease(List<Reading> readings, Question question, Deadline deadline) {
        Map<Reading, LeaseRequest> open = new LinkedHashMap<>();
        readings.forEach(
                reading -> open.put(reading, entries.request(reading.key, question.wanted, deadline, leases::discard)));
        Map<Reading, LeaseRequest> claims = new LinkedHashMap<>();
        while (!open.isEmpty()) {
            await(open);
            Map<Reading, Found> refused = check(open.keySet(), deadline);
            open.forEach((reading, request) -> {
                if (question.refreshes && reading.lookup instanceof Found found && isDue(found)) {
                    request.claim(found);
                    claims.put(reading, request);
                }
            });
            open.keySet().retainAll(refused.keySet());
            open.forEach(
                    (reading, request) -> request.refuse(Objects.requireNonNull(refused.get(reading)), reading.ended));
        }
        await(claims);
    }

    private static void await(Map<Reading, LeaseRequest> requests) {
        LeaseRequest.awaitAll(requests.values());
        requests.forEach((reading, request) -> reading.lookup = request.await());
    }

    /** Turns the values that their tags or their callers rule out into misses, and returns those. */
    private Map<Reading, Found> check(Collection<Reading> readings, Deadline deadline) {
        List<Map<String, Long>> recorded = new ArrayList<>();
        for (Reading reading : readings) {
            if (reading.lookup instanceof Found found && found.span().tokens() != null) {
                recorded.add(found.span().tokens());
            }
        }
        Map<String, Tag> current = recorded.isEmpty() ? Map.of() : tags.current(recorded, deadline);
        Map<Reading, Found> refused = new HashMap<>();
        for (Reading reading : readings) {
            if (reading.lookup instanceof Found found
                    && !(reading.takeTags(found.span().tokens(), current)
                            && reading.expectation.accepts(reading.hitOf(found)))) {
                refused.put(reading, found);
                reading.lookup = new Lookup.Nothing(0);
            }
        }
        return refused;
    }

    /**
     * What a lookup asks for.
     *
     * @param refreshes whether the caller would refresh an entry that is due
     */
    record Question(Wanted wanted, Function<Key, Expectation> expectations, boolean refreshes) {}

    public record Fetched(Value value, boolean keptNear) {}

    /** What a key had, and the tags of its value. */
    record Answer(Lookup lookup, @Nullable List<Tag> tags, boolean keptNear) {}

    /** One key's lookup. */
    private final class Reading {

        private final Key key;
        private final Expectation expectation;
        private final long stamp;
        private @Nullable Lookup lookup;
        private @Nullable List<Tag> tags;
        private boolean ended;

        Reading(Key key, Wanted wanted, Expectation expectation, Deadline deadline) {
            this.key = key;
            this.expectation = expectation;
            awaitFill(key, deadline);
            boolean patient = wanted == Wanted.EXCLUSIVE_LEASE || wanted == Wanted.WRITE_LEASE;
            if (!log.isHeard()) {
                lookup = new Lookup.Unanswered(new UnavailableException("the log has not been read"));
            } else if (!log.awaitWrites(key, patient, deadline)) {
                lookup = link.isUp() && !deadline.hasPassed()
                        ? new Lookup.Nothing(0)
                        : new Lookup.Unanswered(new UnavailableException("a write of the key is pending"));
            }
            this.stamp = near.stamp(key, null);
        }

        /** Tells whether each tag still has the token that the entry was built under. */
        boolean takeTags(@Nullable Map<String, Long> tokens, Map<String, Tag> current) {
            List<String> gone = tokens == null ? List.of() : endedAmong(tokens, current);
            ended = !gone.isEmpty();
            tags = tokens == null || ended
                    ? null
                    : tokens.keySet().stream().map(current::get).toList();
            if (ended) {
                diagnosis.history().ended(key, gone);
            }
            return !ended;
        }

        Hit hitOf(Found found) {
            return near.hitOf(found.value().object(), found.span(), tags);
        }

        Answer keepNear() {
            Lookup result = Objects.requireNonNull(lookup);
            Found found = result instanceof Found value
                    ? value
                    : result instanceof Lookup.Leased leased ? leased.current() : null;
            return new Answer(
                    result,
                    tags,
                    found != null && near.keep(key, stamp, found.value(), found.span(), tags, expectation));
        }
    }
}
