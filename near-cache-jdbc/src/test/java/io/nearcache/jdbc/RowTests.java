package io.nearcache.jdbc;

import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import com.hazelcast.core.DistributedObject;
import com.hazelcast.map.IMap;
import com.hazelcast.ringbuffer.Ringbuffer;
import io.nearcache.jdbc.Instances.Instance;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which writes end which results. That none ends too few is for the differential test. */
class RowTests {

    private static final Instances instances = new Instances();
    private static Instance writer;
    private static Instance reader;

    @BeforeAll
    static void start() {
        writer = instances.start("nearcache.jdbc.ignored-tables=audit_*");
        reader = instances.start("nearcache.jdbc.ignored-tables=audit_*");
    }

    @AfterAll
    static void stop() {
        instances.close();
    }

    @BeforeEach
    void createTables() {
        writer.jdbc().execute("drop all objects");
        Shop.create(writer.jdbc());
        instances.settle();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            select name from owner where id = 1 | update owner set name = 'x' where id = 2 | update owner set name = 'x' where id = 1
            select name from owner where id = 1 | insert into owner (login) values ('cy') | update owner set name = 'x'
            select * from owner where id = 1 | update owner set name = 'x' where login = 'bob' | update owner set name = 'x' where login = 'ann'
            select * from owner where login = 'ann' | update owner set login = 'rob', name = 'x' where id = 2 | update owner set login = 'anna' where id = 1
            select * from owner where login = 'cy' | update owner set name = 'x' where id = 2 | update owner set login = 'cy' where id = 2
            select * from owner where id in (1, 2) | insert into owner (login) values ('cy') | update owner set name = 'x' where id = 2
            select name from owner where id = 100 | insert into owner (id) values (5) | insert into owner (login) values ('cy')
            select id, name from pet where owner_id = 1 order by name | update pet set name = 'x', owner_id = 2 where id = 21 | update pet set owner_id = 2 where id = 11
            select id, name from pet where owner_id = 1 | insert into pet (owner_id) values (2) | insert into pet (owner_id) values (1)
            select id, name from pet where owner_id = 1 | delete from pet where id = 22 | update pet set owner_id = 1 where id = 22
            select id, name from pet where owner_id = 1 | delete from pet where owner_id = 2 | delete from pet where age > 1
            select name from pet where id = 11 | insert into pet (owner_id) values (1) | delete from pet where owner_id = 1
            select sum(age) from pet where owner_id = 1 | insert into pet (owner_id) values (2) | update pet set age = 9 where id = 11
            select id from pet where owner_id = 1 and age > 1 | update pet set age = 9 where owner_id = 2 | update pet set age = 9 where id = 11
            select o.name, p.id from owner o left join pet p on o.id = p.owner_id where o.id = 1 | update pet set age = 9 where id = 21 | update pet set age = 9 where id = 12
            select id, pet_id from visit where id = 1 | delete from pet where id = 21 | delete from pet where id = 11
            select id, owner_id from pet where id = 11 | insert into pet (owner_id) values (1) | update pet set age = 9 where owner_id = 1
            select p.name, o.id, o.name from pet p left join owner o on o.id = p.owner_id where p.id = 11 | update owner set name = 'x' where id = 2 | update owner set name = 'x' where id = 1
            select o.id, p.id, p.name from owner o left join pet p on o.id = p.owner_id where o.login = 'ann' | insert into pet (owner_id) values (2) | insert into pet (owner_id) values (1)
            select o.id, p.id, v.id from owner o left join pet p on o.id = p.owner_id left join visit v on v.pet_id = p.id where o.id = 1 | update visit set note = 'x' where id = 2 | update visit set pet_id = 12 where id = 2
            select o.id, p.id from owner o left join pet p on o.id = p.owner_id where o.login = 'ann' and p.age > 5 | delete from favourite | insert into pet (owner_id, age) values (1, 9)
            select id from visit where pet_id = 11 | delete from pet where id = 21 | delete from pet where id = 11
            select stars from favourite where (owner_id, pet_id) in ((1, 11)) | update favourite set stars = 5 where owner_id = 1 and pet_id = 12 | delete from favourite where owner_id = 1
            select count(*) from pet | update owner set name = 'x' | insert into pet (owner_id) values (2)
            select count(*) from pet, audit_log | insert into audit_log values ('x') | truncate table favourite; delete from pet
            with mine as (select * from pet where id = 11) select name from mine | update pet set age = 9 where id = 21 | update PUBLIC."PET" set age = 9 where ID = '11'
            """)
    void aWriteEndsOnlyTheResultsThatMayHaveItsRows(String query, String unrelated, String related) {
        reader.cached(query);
        instances.settle();

        writer.jdbc().execute(unrelated);
        instances.settle();
        assertThat(List.of(reader.holds(query), writer.holds(query))).containsOnly(true);

        writer.jdbc().execute(related);
        assertThat(writer.holds(query)).isFalse();
        instances.settle();
        assertThat(reader.holds(query)).isFalse();
    }

    @Test
    void aResultThatWasNotReadToItsEndDependsOnTheRowsThatItDidNotSee() {
        Supplier<String> oldest = () -> reader.cached("oldest", () -> reader.jdbc()
                .query(
                        "select id, name from pet where owner_id = 1 order by age desc",
                        (ResultSet rows) -> rows.next() ? rows.getString(2) : ""));
        assertThat(oldest.get()).isEqualTo("Tom");
        instances.settle();
        writer.jdbc().update("update pet set age = 9 where id = 11");
        instances.settle();

        assertThat(oldest.get()).isEqualTo("Rex");
    }

    @Test
    void theElementsOfAnArrayAreRowsToo() {
        Supplier<List<String>> pets = () -> reader.cached("pets", () -> reader.jdbc()
                .query(
                        "select id, name from pet where owner_id = any (?)",
                        statement -> statement.setArray(
                                1, statement.getConnection().createArrayOf("bigint", new Long[] {1L, 3L, null})),
                        (row, number) -> row.getString(2)));
        assertThat(pets.get()).isNotEmpty();
        instances.settle();
        writer.jdbc().update("update pet set name = 'x' where id = 21");
        assertThat(writer.<List<String>>cached("pets", List::of)).containsExactly("Rex", "Tom");

        writer.jdbc().update("update pet set name = 'Leo' where id = 12");
        instances.settle();
        assertThat(pets.get()).containsExactly("Rex", "Leo");
    }

    @Test
    void tooManyRowsBecomeTheirTableInAResultAndInACommit() {
        List<Object[]> ids =
                IntStream.range(1000, 4000).mapToObj(id -> new Object[] {id}).toList();
        Supplier<Integer> many = () -> reader.cached("many", () -> ids.stream()
                .mapToInt(id -> reader.jdbc()
                        .queryForList("select * from visit where id = ?", id)
                        .size())
                .sum());
        assertThat(many.get()).isZero();
        reader.cached("select id from visit where id = 3999");
        reader.cached("select name from owner where id = 1");
        instances.settle();
        assertThat(reader.cached("many", () -> -1)).isZero();

        writer.inTransaction(transaction -> writer.jdbc().batchUpdate("insert into visit (id) values (?)", ids));
        instances.settle();
        assertThat(many.get()).isEqualTo(3000);
        assertThat(reader.cached("select id from visit where id = 3999")).containsExactly("3999");
        assertThat(reader.holds("select name from owner where id = 1")).isTrue();
    }

    @Test
    void aBulkLoadAndAnOuterResultEndWithTheirRows() {
        Supplier<Map<Long, String>> names =
                () -> reader.manager().getCache("names").getAll(List.of(1L, 2L), missing -> missing.stream()
                        .collect(Collectors.toMap(id -> id, id -> reader.jdbc()
                                .queryForObject("select name from owner where id = ?", String.class, id))));
        assertThat(names.get()).containsEntry(2L, "Bob");
        instances.settle();
        assertThat(reader.cached("outer", () -> names.get().get(2L))).isEqualTo("Bob");
        instances.settle();

        writer.jdbc().update("update owner set name = ? where id = ?", "Rob", 2);
        instances.settle();
        assertThat(reader.cached("outer", () -> names.get().get(2L))).isEqualTo("Rob");
    }

    @Test
    void evictTableEndsWhatAChangeBehindTheApplicationsBackHasOutdated() {
        List<String> queries = List.of(
                "select name from owner where id = 1",
                "select max(name) from owner",
                "select name from pet where id = 11");
        queries.forEach(reader::cached);
        instances.settle();

        writer.manager().evictTable("public.\"OWNER\"");
        instances.settle();
        assertThat(queries).map(reader::holds).containsExactly(false, false, true);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> writer.manager().evictTable(" "))
                .withMessageContaining("name of one table");
    }

    @Test
    void aKeyThatAnotherInstanceAddsIsEndedByItsWrites() {
        writer.jdbc().update("update pet set age = 0 where id = 11");
        reader.jdbc().execute("alter table pet add unique (name)");
        instances.settle();
        assertThat(reader.cached("select id from pet where name = 'Leo'")).isEmpty();
        instances.settle();

        writer.jdbc().update("insert into pet (id, name) values (5, 'Leo')");
        instances.settle();
        assertThat(reader.cached("select id from pet where name = 'Leo'")).containsExactly("5");
    }

    @Test
    void aRowThatIsChangedThroughItsResultSetEndsResults() throws SQLException {
        reader.cached("select name from owner where id = 1");
        instances.settle();
        try (Connection connection = writer.bean(DataSource.class).getConnection();
                ResultSet row = connection
                        .createStatement(ResultSet.TYPE_FORWARD_ONLY, ResultSet.CONCUR_UPDATABLE)
                        .executeQuery("select * from owner where id = 1")) {
            row.next();
            row.updateString("name", "Anna");
            row.updateRow();
        }
        instances.settle();

        assertThat(reader.cached("select name from owner where id = 1")).containsExactly("Anna");
    }

    @Test
    void noValueOfAKeyReachesTheCluster() {
        String login = "secretlogin";
        reader.cached(
                "byLogin", () -> reader.jdbc().queryForList("select id from owner where login = ?", Long.class, login));
        instances.settle();
        writer.jdbc().update("update owner set login = ? where id = 2", "othersecret");
        instances.settle();

        String prefix = "nearcache." + reader.manager().getSettings().appPrefix();
        List<Object> stored = new ArrayList<>();
        for (DistributedObject each : sharedMember().getDistributedObjects()) {
            if (each.getName().startsWith(prefix) && each instanceof IMap<?, ?> map) {
                stored.addAll(map.keySet());
                stored.addAll(map.values());
            } else if (each.getName().equals(prefix) && each instanceof Ringbuffer<?> log) {
                log.readManyAsync(Math.max(0, log.tailSequence() - 99), 1, 100, null)
                        .toCompletableFuture()
                        .join()
                        .forEach(stored::add);
            }
        }
        assertThat(stored.stream()
                        .map(each -> each instanceof String text
                                ? text
                                : new String((byte[]) each, StandardCharsets.ISO_8859_1).replace("\0", "")))
                .anyMatch(text -> text.contains("login="))
                .noneMatch(text -> text.contains("secret"));
    }
}
