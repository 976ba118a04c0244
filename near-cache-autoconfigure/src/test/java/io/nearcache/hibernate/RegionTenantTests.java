package io.nearcache.hibernate;

import static io.nearcache.hibernate.Library.balanceOf;
import static io.nearcache.hibernate.Library.total;
import static io.nearcache.testing.Tenants.as;
import static io.nearcache.testing.Tenants.runAs;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.hibernate.Library.Account;
import io.nearcache.internal.diagnosis.Inspection;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Managers;
import io.nearcache.testing.Tenants;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hibernate.Session;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.NullSource;
import org.junit.jupiter.params.provider.ValueSource;

class RegionTenantTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final Library library = open(Library.newDatabase());

    /** Hibernate makes the same keys for both, as it does over a routing data source. */
    @Test
    void tenantsWithDatabasesOfTheirOwnShareNoRow() {
        Library other = open(Library.newDatabase());
        other.setBalance(1, 7);
        managers.settle();

        for (int round = 0; round < 2; round++) {
            assertThat(as("a", () -> List.of(library.read(balanceOf(1)), library.read(total()))))
                    .isEqualTo(List.of(0, 0L));
            managers.settle();
            assertThat(as("b", () -> List.of(other.read(balanceOf(1)), other.read(total()))))
                    .isEqualTo(List.of(7, 7L));
            managers.settle();
        }
        assertThat(statementsOf("a", balanceOf(1)) + statementsOf("a", total())).isZero();

        other.manager.evictScope("a");
        managers.settle();
        assertThat(statementsOf("a", balanceOf(1)) + statementsOf("a", total())).isEqualTo(2);
    }

    @ParameterizedTest
    @NullSource
    @ValueSource(strings = {"a", Tenants.BROKEN})
    void aChangeEndsTheRowForAllWhateverTenantItsFlushHas(String atFlush) {
        Stream.of("a", "b", null).forEach(tenant -> runAs(tenant, () -> library.read(balanceOf(1))));
        managers.settle();
        assertThat(statementsOf("b", balanceOf(1))).isZero();

        runAs(
                "a",
                () -> library.write(session -> {
                    session.find(Account.class, 1L).balance = 5;
                    Tenants.set(atFlush);
                }));

        assertThat(Stream.of("a", "b", null).map(tenant -> as(tenant, () -> library.read(balanceOf(1)))))
                .containsOnly(5);
    }

    @Test
    void aSessionStoresNothingForATenantThatItsConnectionMayNotBeOf() {
        runAs("a", () -> library.write(session -> runAs("b", () -> session.find(Account.class, 1L))));
        managers.settle();

        assertThat(statementsOf("b", balanceOf(1))).isOne();
    }

    @Test
    void aBypassedRegionServesNothingAndLosesNoChange() {
        statementsOf("a", balanceOf(1));
        statementsOf("a", total());
        managers.settle();
        List<Inspection> regions = library.manager.namesInUse().stream()
                .map(library.manager.diagnostics()::inspect)
                .toList();

        regions.forEach(Inspection::bypass);
        assertThat(statementsOf("a", balanceOf(1)) + statementsOf("a", total())).isEqualTo(2);
        runAs("a", () -> library.write(session -> session.find(Account.class, 1L).balance = 5));
        regions.forEach(Inspection::resume);

        assertThat(as("a", () -> List.of(library.read(balanceOf(1)), library.read(total()))))
                .isEqualTo(List.of(5, 5L));
    }

    private long statementsOf(String tenant, Function<Session, ?> read) {
        return library.statementsOf(() -> runAs(tenant, () -> library.read(read)));
    }

    private Library open(String database) {
        DefaultNearCacheManager manager = managers.manager(sharedMember());
        manager.scopeBy(Tenants::current);
        Library opened = new Library(manager, database);
        opened.write(session -> session.persist(new Account(1)));
        managers.settle();
        return opened;
    }
}
