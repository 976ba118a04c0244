package io.nearcache.intent;

import static io.nearcache.intent.Prices.NOTHING;
import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import com.arjuna.ats.arjuna.common.ObjectStoreEnvironmentBean;
import com.arjuna.ats.arjuna.common.arjPropertyManager;
import com.arjuna.ats.internal.arjuna.objectstore.VolatileStore;
import com.arjuna.common.internal.util.propertyservice.BeanPopulator;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Kind;
import io.nearcache.testing.Managers;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactory;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.r2dbc.connection.R2dbcTransactionManager;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.jta.JtaTransactionManager;
import org.springframework.transaction.reactive.TransactionalOperator;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Writes whose commit is not that of a plain read-write transaction of Spring's. */
class OtherTransactionTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final String database = Shop.newDatabase();
    private final Shop reader = new Shop(managers.manager(sharedMember()), database);

    @ParameterizedTest
    @ValueSource(strings = {"mono", "flux", "event loop"})
    void anEvictInAReactiveTransactionHoldsAfterItsCommit(String kind) {
        Shop writer = new Shop(managers.manager(sharedMember()), database);
        ConnectionFactory connections = connections();
        Mono<Integer> change = DatabaseClient.create(connections)
                .sql("update price set cents = 5 where id = 1")
                .then()
                .thenReturn(1);
        Mono<Integer> evict =
                switch (kind) {
                    case "mono" -> writer.prices.evictMono(1, change);
                    case "flux" -> writer.prices.evictFlux(1, change.flux()).last();
                    default ->
                        Mono.defer(() -> writer.prices.evictMono(1, change)).subscribeOn(Schedulers.parallel());
                };

        evict.publishOn(Schedulers.boundedElastic())
                .doOnNext(changed -> assertThat(readElsewhere()).isZero())
                .as(TransactionalOperator.create(new R2dbcTransactionManager(connections))::transactional)
                .block();

        assertThat(readElsewhere()).isEqualTo(5);
    }

    @Test
    void anEvictThatEndsAfterItsReactiveTransactionIsMadeAtOnce() {
        Shop writer = new Shop(managers.manager(sharedMember()), database);
        CompletableFuture<Integer> change = new CompletableFuture<>();
        writer.cents(1);
        Mono.deferContextual(context -> Mono.just(writer.prices
                        .evictMono(1, Mono.fromFuture(change))
                        .contextWrite(context)
                        .subscribe()))
                .as(TransactionalOperator.create(new R2dbcTransactionManager(connections()))::transactional)
                .block();

        writer.prices.update(1, 5);
        change.complete(1);

        assertThat(readElsewhere()).isEqualTo(5);
        eventually(() -> assertThat(writer.manager.getStatus().openIntents()).isZero());
    }

    @Test
    void whatAReactiveTransactionReadsIsNotStoredSinceItMayBeRolledBack() {
        Kind.Methods methods = Contexts.bean(managers.manager(sharedMember()), Kind.Methods.class);

        TransactionalOperator.create(new R2dbcTransactionManager(connections()))
                .execute(status -> methods.mono("key", () -> "uncommitted").doOnNext(value -> status.setRollbackOnly()))
                .blockLast();

        managers.settle();
        assertThat(reader.cache().get("key")).isNull();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anEvictInAJtaTransactionThatSpringDidNotBeginHoldsAfterItsCommit(boolean springJoins) throws Exception {
        jakarta.transaction.TransactionManager jta = narayana();
        var spring = new JtaTransactionManager(jta);
        Shop writer = new Shop(
                managers.manager(sharedMember()),
                database,
                context -> context.registerBean(JtaTransactionManager.class, () -> spring));
        Runnable evict = () -> writer.prices.evict(1, 0, NOTHING);

        jta.begin();
        try {
            (springJoins
                            ? (Runnable)
                                    () -> new TransactionTemplate(spring).executeWithoutResult(status -> evict.run())
                            : evict)
                    .run();
            assertThat(readElsewhere()).isZero();
            // The row has no part in the transaction, so it changes just before the commit instead.
            writer.prices.update(1, 5);
        } finally {
            jta.commit();
        }

        assertThat(readElsewhere()).isEqualTo(5);
    }

    @Test
    void aSyncLoadInAJtaTransactionHoldsNobodyUpAndIsNotStoredAfterARollback() throws Exception {
        jakarta.transaction.TransactionManager jta = narayana();
        managers.configure(settings -> settings.maxLoadWait(Duration.ofHours(1)));
        Shop shop = new Shop(
                managers.manager(sharedMember()),
                database,
                context -> context.registerBean(JtaTransactionManager.class, () -> new JtaTransactionManager(jta)));

        jta.begin();
        try {
            shop.cache().get("key", () -> "uncommitted");
            assertThat(resultOf(inBackground(() -> shop.cache().get("key", () -> "committed"))))
                    .isEqualTo("committed");
        } finally {
            jta.rollback();
        }

        assertThat(shop.cache().get("key", String.class)).isEqualTo("committed");
    }

    @Test
    void anEvictHoldsAfterTheCommitOfAReadOnlyTransaction() {
        Shop writer = new Shop(managers.manager(sharedMember()), database);

        writer.inTransaction(TransactionDefinition.ISOLATION_DEFAULT, true, () -> {
            writer.prices.evict(1, 5, NOTHING);
            assertThat(readElsewhere()).isZero();
            assertThat(writer.cents(1)).isEqualTo(5);
        });

        assertThat(readElsewhere()).isEqualTo(5);
    }

    @Test
    void aWriteAfterACommitHasItsIntentAndHoldsWhenItReturns() {
        Shop writer = new Shop(
                managers.manager(sharedMember()),
                database,
                context -> context.register(Alone.class, FailedWriteTests.Transactions.class));
        reader.cents(1);
        reader.cents(2);

        writer.inTransaction(
                () -> TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronization() {
                    @Override
                    public void afterCommit() {
                        writer.bean(Alone.class).evict(1, () -> {
                            managers.settle();
                            assertThat(reader.manager.getStatus().openIntents()).isOne();
                        });
                        writer.cache().evict(2);
                        managers.settle();
                        assertThat(Arrays.asList(
                                        reader.cache().get(1), reader.cache().get(2)))
                                .containsOnlyNulls();
                    }
                }));
    }

    private int readElsewhere() {
        return resultOf(inBackground(() -> {
            managers.settle();
            return reader.cents(1);
        }));
    }

    private ConnectionFactory connections() {
        return ConnectionFactories.get(database.replaceFirst("jdbc:h2:mem:(\\w+);.*", "r2dbc:h2:mem:///$1"));
    }

    /** With no socket and no file. */
    private static jakarta.transaction.TransactionManager narayana() {
        arjPropertyManager.getCoordinatorEnvironmentBean().setTransactionStatusManagerEnable(false);
        arjPropertyManager
                .getCoreEnvironmentBean()
                .setProcessImplementationClassName("com.arjuna.ats.internal.arjuna.utils.UuidProcessId");
        BeanPopulator.getDefaultInstance(ObjectStoreEnvironmentBean.class)
                .setObjectStoreType(VolatileStore.class.getName());
        return com.arjuna.ats.jta.TransactionManager.transactionManager();
    }

    static class Alone {

        @CacheEvict(cacheNames = "rows", key = "#id")
        @Transactional(propagation = Propagation.REQUIRES_NEW)
        public void evict(int id, Runnable change) {
            change.run();
        }
    }
}
