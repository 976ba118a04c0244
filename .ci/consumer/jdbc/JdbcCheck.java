package example;

import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import java.util.concurrent.Callable;
import org.springframework.boot.ApplicationArguments;
import org.springframework.boot.ApplicationRunner;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.stereotype.Component;
import org.springframework.util.Assert;

/** Shows that the jar's own copy of the parser tells rows apart. check-packaging adds it to one profile. */
@Component
record JdbcCheck(JdbcTemplate jdbc, NearCacheManager manager) implements ApplicationRunner {

    @Override
    public void run(ApplicationArguments arguments) {
        jdbc.execute("create table stock (id int primary key, amount int) as values (1, 5), (2, 5)");
        NearCache stock = manager.getCache("stock");
        Callable<Integer> query = () -> jdbc.queryForObject("select amount from stock where id = 1", Integer.class);
        stock.get(1, query);
        Assert.state(stock.hasNearCopy(1), "nothing was cached");

        jdbc.update("update stock set amount = 0 where id = 2");
        Assert.state(stock.hasNearCopy(1), "another row ended the result");
        jdbc.update("update stock set amount = 4 where id = 1");
        Assert.state(stock.get(1, query) == 4, "its own row did not");
        System.out.println("checked: jdbc");
    }
}
