package io.nearcache.tenants;

import static io.nearcache.testing.Tenants.as;
import static io.nearcache.testing.Tenants.runAs;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Tenants;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.TransactionTemplate;

/** A routing data source gives a transaction the connection of the tenant that it begins with. */
class TransactionTenantTests extends TwoShops {

    private final DataSourceTransactionManager database =
            new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:"));
    private final TransactionTemplate transactions = new TransactionTemplate(database);

    @ParameterizedTest
    @CsvSource({"a, false", "a, true", ", false"})
    void anotherTenantStoresNothingInIt(String first, boolean readOnly) {
        Instance here = start();
        listenTo(here.manager());
        transactions.setReadOnly(readOnly);
        putForAll(here, "put");

        runAs(
                first,
                () -> transactions.executeWithoutResult(status -> runAs("b", () -> {
                    assertThat(here.shop().plain("plain", () -> "of the first")).isEqualTo("of the first");
                    here.shop().sync("sync", () -> "of the first");
                    here.rows().getAll(List.of("bulk"), keys -> Map.of("bulk", "of the first"));
                    here.rows().put("put", "of the first");
                    here.manager().getCache("common").put("k", "of all");
                })));

        assertThat(List.of("plain", "sync", "bulk"))
                .allSatisfy(key -> assertThat(held(here, key)).isEqualTo("-, -, -"));
        assertThat(held(here, "put")).isEqualTo("old, -, old");
        assertThat(here.manager().getCache("common").get("k", String.class)).isEqualTo("of all");
    }

    @Test
    void itsOwnTenantStoresAndSoDoesAnotherInANewTransaction() {
        Instance here = start();
        listenTo(here.manager());

        runAs(
                "a",
                () -> transactions.executeWithoutResult(outer -> {
                    runAs(
                            "b",
                            () -> transactions.executeWithoutResult(
                                    inner -> here.shop().plain("k", row)));
                    here.shop().plain("k", row);
                }));

        assertThat(held(here, "k")).isEqualTo("row of a, row of b, -");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    @Timeout(20)
    void theTenantMayBeLookedUpInATransaction(boolean readOnly) {
        DefaultNearCacheManager manager = managers.manager(sharedMember());
        manager.configureCache("hosts", hosts -> hosts.scoped(false));
        manager.scopeBy(
                () -> manager.getCache("hosts").get("host", () -> transactions.execute(status -> Tenants.current())));
        listenTo(manager);
        transactions.setReadOnly(readOnly);
        NearCache rows = manager.getCache("rows");

        assertThat(as("a", () -> rows.get("k", row::get))).isEqualTo("row of a");

        assertThat(rows.get("k", String.class)).isEqualTo("row of a");
    }

    private void listenTo(DefaultNearCacheManager manager) {
        Contexts.of(manager, context -> context.registerBean(DataSourceTransactionManager.class, () -> database));
        transactions.setPropagationBehavior(TransactionDefinition.PROPAGATION_REQUIRES_NEW);
    }
}
