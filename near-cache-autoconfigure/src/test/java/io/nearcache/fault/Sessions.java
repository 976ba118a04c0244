package io.nearcache.fault;

import jakarta.persistence.Entity;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.Id;
import org.hibernate.annotations.Subselect;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.orm.jpa.EntityManagerFactoryUtils;
import org.springframework.orm.jpa.EntityManagerHolder;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.persistenceunit.PersistenceManagedTypes;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Hibernate's sessions over the {@link Database}, which H2 reads through a function. It is public for H2's sake. */
public final class Sessions {

    private static volatile Database source;

    private final EntityManagerFactory factory;

    Sessions(EntityManagerFactory factory) {
        this.factory = factory;
    }

    public static long versionOf(int key) {
        return source.version(key);
    }

    static LocalContainerEntityManagerFactoryBean factoryOver(Database database) {
        source = database;
        var h2 = new DriverManagerDataSource("jdbc:h2:mem:rows;DB_CLOSE_DELAY=-1");
        new JdbcTemplate(h2).execute("create alias version_of for '" + Sessions.class.getName() + ".versionOf'");
        var factory = new LocalContainerEntityManagerFactoryBean();
        factory.setDataSource(h2);
        factory.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
        factory.setManagedTypes(PersistenceManagedTypes.of(Stored.class.getName()));
        return factory;
    }

    /** Keeps one session open, as open-in-view does for a request. */
    void inRequest(Runnable work) {
        try (var session = factory.createEntityManager()) {
            TransactionSynchronizationManager.bindResource(factory, new EntityManagerHolder(session));
            work.run();
        } finally {
            TransactionSynchronizationManager.unbindResource(factory);
        }
    }

    Stored find(int key) {
        return EntityManagerFactoryUtils.getTransactionalEntityManager(factory).find(Stored.class, key);
    }

    @Entity(name = "Stored")
    @Subselect("select x as id, version_of(x) as version from system_range(0, 9999)")
    static class Stored {

        @Id
        int id;

        long version;
    }
}
