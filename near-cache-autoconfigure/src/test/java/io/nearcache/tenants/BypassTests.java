package io.nearcache.tenants;

import static io.nearcache.testing.Tenants.as;
import static io.nearcache.testing.Tenants.runAs;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.internal.diagnosis.Inspection;
import io.nearcache.testing.SteppedClock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;

/** What a bypass means to the results that are built on a cache, to transactions, and to the cache as a map. */
class BypassTests extends TwoShops {

    private final SteppedClock clock = managers.stopTime();
    private final Instance here = start(cache -> cache.trackReads(true));
    private final Inspection operator = here.manager().diagnostics().inspect("rows");
    private final TransactionTemplate transactions =
            new TransactionTemplate(new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));

    @Test
    void aResultThatIsBuiltOnABypassedOneEndsWithThatOnesTag() {
        NearCache pages = here.manager().getCache("pages");
        operator.bypass();
        runAs("a", () -> pages.get("page", () -> here.shop().tagged("k", () -> "on sale")));
        managers.settle();

        runAs("b", () -> here.manager().evictTag("sale"));
        assertThat(as("a", () -> pages.get("page"))).isNotNull();
        runAs("a", () -> here.manager().evictTag("sale"));
        assertThat(as("a", () -> pages.get("page"))).isNull();
    }

    @Test
    void itLivesNoLongerThanThatOneWouldHave() {
        here.manager().configureCache("rates", cache -> cache.timeToLive(Duration.ofSeconds(10)));
        NearCache rates = here.manager().getCache("rates");
        here.manager().diagnostics().inspect("rates").bypass();
        Runnable price = () -> here.shop().plain("price", () -> rates.get("rate", row::get));

        runAs("a", price);
        managers.settle();
        runAs("a", price);
        assertThat(runs).hasValue(1);

        clock.advance(Duration.ofSeconds(11));
        runAs("a", price);
        assertThat(runs).hasValue(2);
    }

    @Test
    void aTransactionRunsTheMethodForEveryCall() {
        operator.bypass();

        transactions.executeWithoutResult(status -> {
            here.shop().plain("k", () -> "first");
            assertThat(here.shop().plain("k", () -> "second")).isEqualTo("second");
            here.rows().put("put", "new");
            assertThat(here.shop().plain("put", () -> "loaded")).isEqualTo("loaded");
        });

        operator.resume();
        assertThat(held(here, "k")).isEqualTo("-, -, -");
        assertThat(held(here, "put")).isEqualTo("-, -, new");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    @SuppressWarnings("unchecked")
    void aConditionalWriteOfTheMapLeavesNoOldValue(boolean inTransaction) {
        var map = (Map<Object, Object>) here.rows().getNativeCache();
        List<String> keys = List.of("present", "computed", "removed", "replaced", "listed");
        keys.forEach(key -> putForAll(here, key));
        Runnable writes = () -> {
            map.computeIfPresent("present", (key, old) -> "new");
            map.compute("computed", (key, old) -> null);
            map.remove("removed", "old");
            map.replace("replaced", "new");
            map.keySet().removeIf("listed"::equals);
        };

        operator.bypass();
        runAs("a", inTransaction ? () -> transactions.executeWithoutResult(status -> writes.run()) : writes);
        operator.resume();

        assertThat(keys).allSatisfy(key -> assertThat(held(here, key)).matches("(-|new), old, old"));
    }
}
