package io.nearcache.outage;

import static io.nearcache.outage.Application.eventually;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabase;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabaseBuilder;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabaseType;
import org.springframework.transaction.support.TransactionTemplate;

/** Promises 1 and 5: writes made in an outage hold at once on their instance, and on the others after it. */
@Timeout(value = 5, unit = MINUTES)
class OutageWriteTests {

    @AutoClose
    private final TestCluster cluster = new TestCluster().addMembers(1);

    private final Application other = cluster.embedded(cluster.member(0), settings -> {});
    private final Application writer = cluster.client(
            settings -> settings.remoteTimeout(Duration.ofSeconds(1)).outageMaxPendingWrites(10));

    @ParameterizedTest
    @EnumSource(names = {"LINK_CUT", "LINK_FROZEN", "LINK_SLOW"})
    void evictsAndPutsAreMadeGoodBeforeTheWriterTrustsTheClusterAgain(Outage outage) {
        String[] written = {"evicted at once", "put at once", "evicted", "put"};
        writer.hold("old", written);
        other.hold("old", "untouched");
        List.of(written).forEach(key -> other.read(key, "old"));

        outage.begin(cluster, writer);
        writer.cache.evict("evicted at once");
        writer.cache.put("put at once", "new");
        writer.awaitOutage();
        writer.cache.evict("evicted");
        writer.cache.put("put", "new");
        assertThat(writer.status().pendingWrites()).isEqualTo(written.length);

        recoverWithoutSeeingOld(outage, written);
        assertThat(other.cache.hasNearCopy("untouched")).isTrue();
    }

    @ParameterizedTest
    @EnumSource(names = {"LINK_CUT", "LINK_FROZEN"})
    void aClearIsMadeGoodLikewise(Outage outage) {
        writer.hold("old", "one", "two");
        other.hold("old", "one", "two");

        outage.begin(cluster, writer);
        writer.cache.clear();

        recoverWithoutSeeingOld(outage, "one", "two");
    }

    @Test
    void pastMaxPendingWritesTheCacheIsClearedInstead() {
        other.hold("old", "key 0", "key 49", "untouched");

        writer.network.cut();
        writer.awaitOutage();
        for (int i = 0; i < 50; i++) {
            writer.cache.evict("key " + i);
            assertThat(writer.status().pendingWrites()).isLessThanOrEqualTo(10);
        }

        recoverWithoutSeeingOld(Outage.LINK_CUT, "key 0", "key 49", "untouched");
    }

    @Test
    void aBacklogIsDeliveredOverALinkOnWhichItTakesLongerThanATimeout() {
        Application distant = cluster.client(
                settings -> settings.remoteTimeout(Duration.ofSeconds(1)).invalidationBatchEnabled(false));
        distant.network.cut();
        distant.awaitOutage();
        for (int i = 0; i < 60; i++) {
            distant.cache.evict(i);
        }

        distant.network.restore();
        distant.network.slow(Duration.ofMillis(10));

        distant.awaitConnected();
    }

    @Test
    void aPutThatLandsLateBringsNoOldValueBack() {
        writer.hold("older", "sent", "queued");
        writer.network.freeze();
        writer.cache.put("sent", "old");
        writer.awaitOutage();
        writer.cache.put("queued", "old");

        other.cache.put("sent", "new");
        other.cache.evict("queued");
        writer.network.restore();

        eventually().until(() -> {
            boolean delivered = writer.isConnected();
            other.cache.dropNearCopies();
            assertThat(other.cache.get("sent", String.class)).isIn("new", null);
            assertThat(other.cache.get("queued")).isNull();
            return delivered;
        });
    }

    @Test
    void aFillThatLandsLateBringsNoOldValueBack() {
        writer.hold("old", "warm");
        writer.methods.plain("key", () -> {
            writer.network.freeze();
            return "old";
        });

        other.cache.evict("key");
        writer.network.restore();
        // Calls on one key keep their order, so the fill has landed once this has an answer.
        eventually().until(() -> !"old".equals(writer.cache.get("key", String.class)) && writer.isConnected());

        assertThat(other.read("key", "new")).isEqualTo("new");
    }

    @ParameterizedTest
    @EnumSource(names = {"LINK_CUT", "LINK_FROZEN"})
    void aCommitDoesNotFailBecauseOfTheCache(Outage outage) {
        other.hold("old", "evicted", "put");
        EmbeddedDatabase database = new EmbeddedDatabaseBuilder()
                .setType(EmbeddedDatabaseType.H2)
                .generateUniqueName(true)
                .build();
        try {
            JdbcTemplate jdbc = new JdbcTemplate(database);
            jdbc.execute("create table item (name varchar)");

            new TransactionTemplate(new DataSourceTransactionManager(database)).executeWithoutResult(transaction -> {
                jdbc.update("insert into item values ('new')");
                writer.cache.evict("evicted");
                writer.cache.put("put", "new");
                writer.read("loaded", "new");
                outage.begin(cluster, writer);
            });

            assertThat(jdbc.queryForList("select name from item", String.class)).containsExactly("new");
        } finally {
            database.shutdown();
        }
        recoverWithoutSeeingOld(outage, "evicted", "put");
    }

    private void recoverWithoutSeeingOld(Outage outage, String... keys) {
        assertWriterSeesNoOld(keys);
        outage.end(cluster, writer);
        eventually().pollInterval(Duration.ofMillis(1)).until(() -> {
            boolean delivered = writer.isConnected();
            assertWriterSeesNoOld(keys);
            return delivered;
        });
        for (String key : keys) {
            eventually().until(() -> other.read(key, "new").equals("new"));
        }
    }

    private void assertWriterSeesNoOld(String... keys) {
        for (String key : keys) {
            assertThat(writer.cache.get(key, String.class)).as(key).isIn("new", null);
        }
    }
}
