package io.nearcache.jdbc;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.TestHazelcast.uniqueName;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.nearcache.jdbc.Instances.Instance;
import io.nearcache.jdbc.differential.Server;
import io.nearcache.jdbc.internal.JdbcSettings;
import io.nearcache.jdbc.internal.schema.Dialect;
import io.nearcache.jdbc.internal.sql.Plan;
import io.nearcache.jdbc.internal.sql.Plans;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class UnknownSqlTests {

    private static final String OWNER = "select name from owner where id = 1";
    private static final String PET = "select name from pet where id = 11";

    @RegisterExtension
    final Instances instances = new Instances();

    private Instance app;

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aViewEndsWithEveryWriteUnlessItIsDeclared(boolean declared, CapturedOutput log) {
        start(declared ? "nearcache.jdbc.objects.old_pets.reads=pet" : "");
        app.jdbc().execute("create view old_pets as select * from pet where age > 2");
        String query = "select count(*) from old_pets where name <> 'secret' and age < 4711";
        assertThat(survives(query, "update owner set name = 'x'")).isEqualTo(declared);
        assertThat(survives(query, "update pet set age = 9")).isFalse();

        assertThat(coarse("read")).isEqualTo(declared ? 0 : 2);
        assertThat(log.getAll().lines().filter(line -> line.contains("nearcache.jdbc.objects.old_pets.reads")))
                .hasSize(declared ? 0 : 1)
                .allMatch(line -> line.contains("select count(*) from old_pets where name <> ? and age < ?"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"{call rename_owners()}", "call public.rename_owners()", "select rename_owners()"})
    void aRoutineEndsEverythingUnlessItIsDeclared(String call) {
        start("");
        app.jdbc().execute("create alias rename_owners for '" + Routines.class.getName() + ".renameOwners'");
        assertThat(survives(PET, call)).isFalse();

        app = instances.start("nearcache.jdbc.objects.rename_owners.writes=owner");
        assertThat(survives(PET, call)).isTrue();
        assertThat(survives(OWNER, call)).isFalse();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "select * from final table (update owner set name = 'secret')",
                "merge into owner (id, name) key (id) values (1, 'secret')",
                "update owner set name = 'secret' // where id = 2"
            })
    void aWriteThatIsNotUnderstoodEndsEverything(String write, CapturedOutput log) {
        start("");
        double before = coarse("write");

        assertThat(survives(OWNER, write)).isFalse();
        assertThat(coarse("write")).isEqualTo(before + 1);
        assertThat(log.getAll()).doesNotContain("secret");
    }

    @Test
    void aQueryThatIsTooLongOrTooDeepIsStillNoWrite() {
        start("");
        for (String query : List.of(
                OWNER + " and id in (1" + ", 1".repeat(30_000) + ")",
                OWNER + " and " + "(case when ".repeat(40) + "id = 1" + " then true end)".repeat(40)
                        + " is unknown is not null")) {
            assertThat(survives(PET, query)).isTrue();
            assertThat(app.cached(query.length(), () -> app.jdbc().queryForObject(query, String.class)))
                    .isEqualTo("Ann");
            instances.settle();
            assertThat(app.cached(query.length(), () -> "loaded again")).isEqualTo("Ann");
            app.jdbc().update("update pet set age = 0");
            assertThat(app.cached(query.length(), () -> "loaded again")).isEqualTo("loaded again");
        }
    }

    @Test
    void statementsOfTheSessionEndNothing() {
        start("");
        assertThat(Stream.of(
                        "set schema public",
                        "call schema()",
                        "show tables",
                        "select * from owner for update",
                        "commit",
                        "select now(), random_uuid()"))
                .allMatch(statement -> survives(OWNER, statement));
    }

    @Test
    void literalsInTheSqlFillNoMemory() throws SQLException {
        Plans plans = new Plans(new JdbcSettings(true, List.of(), Map.of()));
        try (Connection connection = DriverManager.getConnection(instances.h2(), "sa", "")) {
            connection.createStatement().execute("create table note (id int primary key, text varchar(999))");
            var database = new Plans.Database("notes", "", Dialect.H2);
            List<WeakReference<Plan.Bound>> held = new ArrayList<>();
            Set<Plan> distinct = new HashSet<>();
            for (int id = 0; id < 20_000; id++) {
                Plan.Bound bound = plans.of(
                        "update note set text = '" + "x".repeat(900) + "' where id = " + id, database, connection);
                held.add(new WeakReference<>(bound));
                distinct.add(bound.plan());
            }
            assertThat(distinct).hasSizeLessThan(5);
            eventually(() -> {
                System.gc();
                assertThat(held.stream().filter(each -> each.get() != null).count())
                        .isBetween(1L, 8_000L);
            });
            assertThat(distinct)
                    .contains(plans.of("update note set text = 'y' where id = 7", database, connection)
                            .plan());
        }
    }

    @Test
    void aDatabaseWhoseTriggersAreNotKnownIsCoarseUntilItsTablesAreDeclared() {
        String url = "spring.datasource.url=jdbc:hsqldb:mem:" + uniqueName();
        start(url);
        assertThat(survives(OWNER, "update pet set age = 0 where id = 11")).isFalse();

        app = instances.start(url, "nearcache.jdbc.objects.owner.writes=");
        assertThat(survives(OWNER, "update owner set name = 'x' where id = 2")).isTrue();
        assertThat(survives(OWNER, "update owner set name = 'x' where id = 1")).isFalse();
    }

    @Test
    @Tag("full")
    void postgresqlsOwnKindsOfTableAndFunction() throws IOException {
        try (Server server = Server.postgresql()) {
            start(
                    "spring.datasource.url=" + server.newDatabase(),
                    "spring.datasource.username=shop",
                    "nearcache.jdbc.objects.touch.writes=");
            app.jdbc().execute("""
                    create table event (id int primary key, note text) partition by range (id);
                    create table early_event partition of event for values from (0) to (100);
                    create function pets() returns bigint stable language sql as 'select count(*) from pet';
                    create function twice(n int) returns int immutable language sql as 'select 2 * n';
                    create function touch() returns trigger language plpgsql as $body$ begin return new; end $body$;
                    create trigger touch_owner before update on owner for each row execute function touch()""");

            assertThat(survives("select note from event where id = 1", "insert into event values (2, 'x')"))
                    .isTrue();
            assertThat(survives("select note from event where id = 1", "insert into early_event values (1)"))
                    .isFalse();
            assertThat(survives("select count(*) from early_event", "insert into event values (3)"))
                    .isFalse();
            assertThat(survives("select pets()", "insert into pet (id) values (5)"))
                    .isFalse();
            assertThat(survives(OWNER, "select pets(), pg_advisory_unlock_all()"))
                    .isTrue();
            assertThat(survives(
                            "select twice(age) from pet where id = 11", "update owner set name = E'x\\n' where id = 1"))
                    .isTrue();
            assertThat(survives(
                            OWNER,
                            "insert into owner (id) values (2) on conflict (id) do update set name = 'x' returning id"))
                    .isTrue();
            assertThat(survives(OWNER, "update owner set name = E'\\' where id = 2 --' where id = 1"))
                    .isFalse();
            app.jdbc()
                    .execute(
                            "create trigger touch_event before update on early_event for each row execute function suppress_redundant_updates_trigger()");
            assertThat(survives(OWNER, "update event set note = 'x' where id = 1"))
                    .isFalse();
            app.context().close();
        }
    }

    @Test
    void aMisspeltSettingStopsTheStart() {
        assertThatThrownBy(() -> instances.start("nearcache.jdbc.ignore-tables=audit_log"))
                .hasStackTraceContaining("nearcache.jdbc.ignore-tables")
                .hasStackTraceContaining("ignored-tables");
    }

    private void start(String... properties) {
        app = instances.start(properties);
        Shop.create(app.jdbc());
    }

    private boolean survives(String query, String statement) {
        instances.settle();
        app.cached(query);
        instances.settle();
        assertThat(app.holds(query)).isTrue();
        app.jdbc().execute(statement);
        return app.holds(query);
    }

    private double coarse(String kind) {
        MeterRegistry registry = new SimpleMeterRegistry();
        app.context().getBean("nearCacheJdbcMeters", MeterBinder.class).bindTo(registry);
        return registry.get("nearcache.jdbc.statements.coarse")
                .tagKeys("name")
                .tag("kind", kind)
                .functionCounter()
                .count();
    }

    public static final class Routines {

        private Routines() {}

        public static int renameOwners(Connection connection) throws SQLException {
            try (PreparedStatement update = connection.prepareStatement("update owner set name = 'x'")) {
                return update.executeUpdate();
            }
        }
    }
}
