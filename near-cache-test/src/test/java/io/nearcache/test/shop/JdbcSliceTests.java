package io.nearcache.test.shop;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.test.AutoConfigureNearCache;
import io.nearcache.test.NearCacheTester;
import java.util.List;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.jdbc.test.autoconfigure.JdbcTest;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.Import;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.test.context.jdbc.Sql;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.TransactionTemplate;

@JdbcTest
@AutoConfigureNearCache
@Sql(statements = "create table if not exists stock (id int primary key, amount int)")
@Import(JdbcSliceTests.Stock.class)
class JdbcSliceTests {

    @Autowired
    Stock stock;

    @Autowired
    JdbcTemplate jdbc;

    @Autowired
    NearCacheTester caches;

    @RepeatedTest(2)
    void aRowOfTheTestIsCachedUntilItChanges() {
        jdbc.update("insert into stock values (1, 5), (2, 5)");
        assertThat(stock.of(1)).isEqualTo(5);
        jdbc.update("update stock set amount = 0 where id = 2");
        assertThat(stock.of(1)).isEqualTo(5);
        jdbc.update("update stock set amount = 4 where id = 1");

        assertThat(List.of(stock.of(1), stock.of(1))).containsOnly(4);
        assertThat(caches.cache("stock")).hasMisses(2).hasHits(2);
    }

    @Test
    void whatASavepointUndoesIsNotServed(@Autowired PlatformTransactionManager manager) {
        jdbc.update("insert into stock values (1, 5)");
        TransactionTemplate nested = new TransactionTemplate(manager);
        nested.setPropagationBehavior(TransactionDefinition.PROPAGATION_NESTED);

        nested.executeWithoutResult(status -> {
            jdbc.update("update stock set amount = 4 where id = 1");
            assertThat(stock.of(1)).isEqualTo(4);
            status.setRollbackOnly();
        });

        assertThat(stock.of(1)).isEqualTo(5);
    }

    static class Stock {

        @Autowired
        private JdbcTemplate jdbc;

        @Cacheable("stock")
        public int of(int id) {
            return jdbc.queryForObject("select amount from stock where id = ?", Integer.class, id);
        }
    }
}
