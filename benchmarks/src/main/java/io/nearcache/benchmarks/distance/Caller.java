package io.nearcache.benchmarks.distance;

import io.nearcache.NearCache;
import io.nearcache.benchmarks.subject.Instance;
import io.nearcache.benchmarks.subject.Orders;
import java.util.List;
import org.springframework.cache.Cache;
import org.springframework.transaction.support.TransactionTemplate;

/** What an application calls on one instance, while a second one listens. */
record Caller(Instance instance, Orders orders, Instance listener) implements AutoCloseable {

    private static final TransactionTemplate transactions = new TransactionTemplate(new EmptyTransactions());

    Caller {
        listener.cache(Orders.CACHE);
    }

    Cache cache() {
        return instance.cache(Orders.CACHE);
    }

    void findInTransaction(Object id) {
        transactions.executeWithoutResult(status -> orders.find(id));
    }

    /** hazelcast-spring evicts each key at once, which costs it what evicting each after the commit would. */
    void changeInOneTransaction(List<Object> ids) {
        transactions.executeWithoutResult(status -> ids.forEach(orders::change));
    }

    /** Spring's {@code Cache} has no bulk read, so a peer is asked for one key after another. */
    void getAll(List<Object> ids) {
        if (cache() instanceof NearCache near) {
            near.getAll(ids, orders::loadAll);
        } else {
            ids.forEach(orders::find);
        }
    }

    @Override
    public void close() {
        try (listener) {
            instance.close();
        }
    }
}
