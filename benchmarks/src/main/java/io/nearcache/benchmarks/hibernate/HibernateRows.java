package io.nearcache.benchmarks.hibernate;

import io.nearcache.benchmarks.hibernate.Bank.Account;
import io.nearcache.benchmarks.hibernate.Bank.Regions;
import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.lab.Rounds;
import io.nearcache.benchmarks.report.Figure;
import io.nearcache.benchmarks.report.Row;
import io.nearcache.benchmarks.report.Section;
import io.nearcache.benchmarks.report.Target;
import io.nearcache.benchmarks.subject.Subject;
import io.nearcache.benchmarks.support.Checks;
import io.nearcache.benchmarks.support.Member;
import io.nearcache.benchmarks.support.Waits;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hibernate.stat.Statistics;

/** Two instances on one H2 database in memory, with our regions and with those of hazelcast-hibernate. */
public final class HibernateRows {

    private static final int ACCOUNTS = 1_000;

    private final Lab lab;

    public HibernateRows(Lab lab) {
        this.lab = lab;
    }

    public Section section() {
        return new Section(
                "Hibernate's second-level cache",
                List.of(
                        new Row(
                                "hibernate.hit",
                                "`find` in a new session, a hit",
                                List.of(Target.fasterBy(3, Subject.HAZELCAST)),
                                () -> measure(pairs -> inTurns(pairs, this::hit))),
                        new Row(
                                "hibernate.update",
                                "a transaction that finds and updates an entity",
                                List.of(),
                                () -> measure(pairs -> inTurns(pairs, this::update))),
                        new Row(
                                "hibernate.stale",
                                "entities left stale by 1,000 racing rounds",
                                List.of(Target.under(1, Subject.NEAR_CACHE.label())),
                                () -> measure(
                                        pairs -> pairs.stream().map(this::stale).toList()))));
    }

    private Map<String, Figure> measure(Function<List<Pair>, List<Figure>> work) {
        List<Pair> pairs = new ArrayList<>();
        try (Member member = Member.startWithAllJars()) {
            Stream.of(Regions.values()).forEach(regions -> pairs.add(open(regions, member)));
            Iterator<Figure> measured = work.apply(pairs).iterator();
            Map<String, Figure> figures = new LinkedHashMap<>();
            Stream.of(Regions.values()).forEach(regions -> figures.put(regions.label, measured.next()));
            pairs.forEach(pair -> List.of(pair.here, pair.there).forEach(Bank::close));
            return figures;
        } finally {
            lab.emptyMembers();
        }
    }

    private Pair open(Regions regions, Member member) {
        String database = "jdbc:h2:mem:" + UUID.randomUUID();
        Pair pair = new Pair(Bank.open(regions, database, lab, member), Bank.open(regions, database, lab, member));
        pair.here.sessions().inTransaction(session -> IntStream.range(0, ACCOUNTS)
                .forEach(id -> {
                    Account account = new Account();
                    account.id = id;
                    session.persist(account);
                }));
        return pair;
    }

    private List<Figure> inTurns(List<Pair> pairs, ToDoubleFunction<Pair> turn) {
        return Rounds.take(pairs, lab.effort(15, 1), lab.effort(12, 3), turn::applyAsDouble).stream()
                .map(samples -> Figure.of(samples, "µs"))
                .toList();
    }

    private double hit(Pair pair) {
        Statistics statistics = pair.here.sessions().getStatistics();
        Waits.until("every account in the cache", () -> missesOfAll(pair, statistics) == 0);
        double micros = Rounds.latency(1, 10 * ACCOUNTS, call -> pair.here.balanceOf(call % ACCOUNTS));
        Checks.equal("reads that were no hits", 0, missesOfAll(pair, statistics));
        return micros;
    }

    private static long missesOfAll(Pair pair, Statistics statistics) {
        statistics.clear();
        statistics.setStatisticsEnabled(true);
        pair.readAll();
        statistics.setStatisticsEnabled(false);
        return statistics.getPrepareStatementCount();
    }

    /** Each entity is cached before its update, and what follows in the background counts. */
    private double update(Pair pair) {
        pair.readAll();
        int balance = pair.here.balanceOf(0) + 1;
        long start = System.nanoTime();
        IntStream.range(0, ACCOUNTS).forEach(id -> pair.here.setBalance(id, balance));
        pair.here.settle().run();
        return (System.nanoTime() - start) / 1e3 / ACCOUNTS;
    }

    /** In each round, one instance updates an entity that no cache holds, while both load it. */
    private Figure stale(Pair pair) {
        pair.here.sessions().getCache().evictAllRegions();
        pair.there.sessions().getCache().evictAllRegions();
        for (int id = 0; id < ACCOUNTS; id++) {
            long account = id;
            Rounds.seconds(3, 3, role -> {
                if (role == 0) {
                    pair.here.setBalance(account, 1);
                } else {
                    (role == 1 ? pair.there : pair.here).balanceOf(account);
                }
            });
        }
        Waits.pause(Duration.ofSeconds(2));
        return Figure.exact(
                (double) IntStream.range(0, ACCOUNTS)
                        .filter(id -> pair.here.balanceOf(id) != 1 || pair.there.balanceOf(id) != 1)
                        .count(),
                "entities");
    }

    private record Pair(Bank here, Bank there) {

        void readAll() {
            for (Bank bank : List.of(here, there)) {
                IntStream.range(0, ACCOUNTS).forEach(bank::balanceOf);
                bank.settle().run();
            }
        }
    }
}
