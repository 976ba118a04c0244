package io.nearcache.benchmarks.hibernate;

import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.hibernate.HazelcastCacheRegionFactory;
import com.hazelcast.hibernate.HazelcastLocalCacheRegionFactory;
import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.subject.Instance;
import io.nearcache.benchmarks.subject.Settings;
import io.nearcache.benchmarks.subject.Subject;
import io.nearcache.benchmarks.support.Member;
import io.nearcache.internal.hibernate.NearRegionFactory;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.math.BigDecimal;
import java.time.Instant;
import org.hibernate.SessionFactory;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cfg.Configuration;

/** One instance of an application whose accounts are in a second-level cache. */
record Bank(SessionFactory sessions, Runnable settle, Runnable stop) implements AutoCloseable {

    static Bank open(Regions regions, String database, Lab lab, Member peersMember) {
        if (regions == Regions.NEAR_CACHE) {
            Instance instance = lab.open(Subject.NEAR_CACHE, Settings.DEFAULTS);
            var manager = (DefaultNearCacheManager) instance.manager();
            var factory = new NearRegionFactory(() -> manager, () -> {});
            factory.openRegions();
            return new Bank(sessionsOf(factory, database), manager::settle, instance::close);
        }
        HazelcastInstance client = peersMember.newClient();
        RegionFactory factory = regions == Regions.HAZELCAST
                ? new HazelcastCacheRegionFactory(client)
                : new HazelcastLocalCacheRegionFactory(client);
        return new Bank(sessionsOf(factory, database), () -> {}, client::shutdown);
    }

    int balanceOf(long id) {
        return sessions.fromSession(session -> session.find(Account.class, id).balance);
    }

    void setBalance(long id, int balance) {
        sessions.inTransaction(session -> session.find(Account.class, id).balance = balance);
    }

    @Override
    public void close() {
        sessions.close();
        stop.run();
    }

    private static SessionFactory sessionsOf(RegionFactory regions, String database) {
        Configuration configuration = new Configuration()
                .addAnnotatedClass(Account.class)
                .setJdbcUrl(database)
                .setProperty("hibernate.hbm2ddl.auto", "update");
        configuration.getProperties().put("hibernate.cache.region.factory_class", regions);
        return configuration.buildSessionFactory();
    }

    enum Regions {
        NEAR_CACHE(Subject.NEAR_CACHE.label()),
        /** hazelcast-hibernate's default, which keeps each region in a map. */
        HAZELCAST(Subject.HAZELCAST.label()),
        /** Its regions in each instance's own memory, which tell each other of changes through a topic. */
        HAZELCAST_LOCAL("Hazelcast local");

        final String label;

        Regions(String label) {
            this.label = label;
        }
    }

    @Entity(name = "Account")
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    static class Account {

        @Id
        long id;

        String owner = "Ann Smith";
        BigDecimal overdraft = new BigDecimal("500.00");
        Instant openedAt = Instant.EPOCH;
        int balance;
    }
}
