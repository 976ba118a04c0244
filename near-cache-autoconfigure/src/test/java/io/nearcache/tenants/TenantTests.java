package io.nearcache.tenants;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.Tenants.as;
import static io.nearcache.testing.Tenants.runAs;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.Consistency;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.change.RowTags;
import io.nearcache.internal.engine.AtomicPath;
import io.nearcache.testing.Gate;
import io.nearcache.testing.Tenants;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;

class TenantTests extends TwoShops {

    private static final List<String> TENANTS = Arrays.asList(
            "a", "b", null, "", "null", "a\0", "x".repeat(100_000), "x".repeat(100_000) + "y", "?".repeat(257));

    private final TransactionTemplate transactions =
            new TransactionTemplate(new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));

    @ParameterizedTest
    @ValueSource(
            strings = {"plain", "sync", "future", "syncFuture", "mono", "syncMono", "flux", "each", "loader", "getAll"})
    void eachTenantLoadsOnceAndGetsItsOwn(String kind) {
        List<Instance> instances = List.of(start(), start());

        for (Object key : List.of("fast", List.of("encoded"))) {
            runs.set(0);
            for (Instance instance : List.of(instances.get(0), instances.get(1), instances.get(1))) {
                TENANTS.forEach(tenant ->
                        assertThat(as(tenant, () -> read(kind, instance, key))).isEqualTo("row of " + tenant));
                managers.settle();
            }
            assertThat(runs).hasValue(TENANTS.size());
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"default", "serialized keys", "native", "remote", "strict", "tracked"})
    void aWriteIsForItsTenantAndEvictScopeEndsAllOfOne(String setting) {
        Consumer<NearCacheSettings.Builder> settings = cache -> cache.serializeKeys(setting.startsWith("serial"))
                .inMemoryFormat(setting.equals("native") ? InMemoryFormat.NATIVE : InMemoryFormat.AUTO)
                .mode(setting.equals("remote") ? Mode.REMOTE_ONLY : Mode.LAZY)
                .consistency(setting.equals("strict") ? Consistency.STRICT : Consistency.BOUNDED)
                .trackReads(setting.equals("tracked"));
        managers.configure(all -> all.maxStaleness(Duration.ofSeconds(20)));
        Instance here = start(settings);
        Instance there = start(settings);
        putForAll(here, "k");
        assertThat(held(there, "k")).isEqualTo("old, old, old");

        runAs("a", () -> here.rows().evict("k"));
        runAs("b", () -> here.rows().putAll(Map.of("k", "new")));
        assertThat(held(there, "k")).isEqualTo("-, new, old");
        assertThat(as("a", () -> here.rows().putIfAbsent("k", "first"))).isNull();
        runAs("a", () -> here.shop().plain("loaded", row));
        assertThat(held(there, "k")).isEqualTo("first, new, old");
        assertThat(held(there, "loaded")).isEqualTo("row of a, -, -");

        runAs("b", () -> here.manager().evictScope("a"));
        assertThat(as("a", () -> here.rows().get("loaded"))).isNull();
        assertThat(held(there, "k")).isEqualTo("-, new, old");
        assertThat(held(there, "loaded")).isEqualTo("-, -, -");

        here.manager().evictScope("b");
        assertThat(as("b", () -> here.rows().putIfAbsent("k", "again"))).isNull();
        runAs("a", () -> here.rows().put("k", "again"));
        assertThat(held(there, "k")).isEqualTo("again, again, old");
    }

    @Test
    void aPutStraightAfterEvictScopeIsKept() {
        Instance here = start();
        for (int i = 0; i < 50; i++) {
            here.manager().evictScope("a");
            runAs("a", () -> here.rows().put("k", "new"));
            assertThat(as("a", () -> here.rows().get("k", String.class))).isEqualTo("new");
        }
        assertThatIllegalArgumentException().isThrownBy(() -> here.manager().evictScope(null));
    }

    @Test
    void evictScopeEndsLocalEntriesAndThoseOfALongName() {
        Instance here = start(cache -> cache.inMemoryFormat(InMemoryFormat.OBJECT));
        Instance there = start();
        String tenant = "x".repeat(5000);
        Runnable local = () -> {};
        for (String each : List.of(tenant, tenant + "y")) {
            runAs(each, () -> here.rows().putAll(Map.of(local, "of a local key", "k", local)));
            managers.settle();
            assertThat(as(each, () -> here.rows().getAll(List.of(local, "k"), missing -> Map.of())))
                    .hasSize(2);
        }
        assertThat(as("b", () -> here.rows().get(local))).isNull();

        there.manager().evictScope(tenant);
        managers.settle();

        assertThat(as(tenant, () -> here.rows().getAll(List.of(local, "k"), missing -> Map.of())))
                .isEmpty();
        assertThat(as(tenant + "y", () -> here.rows().getAll(List.of(local, "k"), missing -> Map.of())))
                .hasSize(2);
    }

    @Test
    void evictScopeEndsProvisionalCopiesAndQueuedPuts() {
        Instance here = start();
        here.manager().stop();
        runAs("a", () -> here.shop().plain("k", row));
        assertThat(as("a", () -> here.rows().hasNearCopy("k"))).isTrue();
        assertThat(as("b", () -> here.shop().plain("k", row))).isEqualTo("row of b");

        here.manager().evictScope("a");
        assertThat(as("a", () -> here.rows().hasNearCopy("k"))).isFalse();
        assertThat(as("b", () -> here.rows().hasNearCopy("k"))).isTrue();

        here.manager().start();
        for (int i = 0; i < 20; i++) {
            onEventLoop(() -> {
                runAs("a", () -> here.rows().put("queued", "old"));
                here.manager().evictScope("a");
                return true;
            });
            assertThat(held(here, "queued")).isEqualTo("-, -, -");
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRunningLoadHoldsUpNoOtherTenantAndIsEndedWithItsOwn(boolean sync) {
        Instance here = start();
        Instance there = start();
        Gate gate = new Gate();
        Supplier<String> slow = () -> gate.pass("old");
        CompletableFuture<String> load = inBackground(() ->
                as("a", () -> sync ? here.shop().sync("k", slow) : here.shop().plain("k", slow)));
        gate.awaitArrival();

        assertThat(as("b", () -> here.shop().sync("k", row))).isEqualTo("row of b");
        there.manager().evictScope("a");
        gate.open();

        assertThat(resultOf(load)).isEqualTo("old");
        assertThat(held(here, "k")).isEqualTo("-, row of b, -");
    }

    @ParameterizedTest
    @ValueSource(strings = {"policy", "put", "dependOn"})
    void aTagIsItsTenantsOwn(String source) {
        Instance here = start();
        Instance there = start();
        Stream.of("a", "b")
                .forEach(tenant -> as(tenant, () -> switch (source) {
                    case "policy" -> here.shop().tagged("k", row);
                    case "put" -> here.shop().putTagged("k", row.get());
                    default -> here.shop().plain("k", dependingOn(here, "sale"));
                }));
        managers.settle();
        assertThat(as("a", () -> there.shop().tagged("k", () -> "missed"))).isEqualTo("row of a");

        there.manager().evictTag("sale");
        assertThat(held(here, "k")).isEqualTo("row of a, row of b, -");
        runAs("a", () -> there.manager().evictTag("sale"));
        assertThat(held(here, "k")).isEqualTo("-, row of b, -");

        CompletableFuture<String> change = new CompletableFuture<>();
        CompletableFuture<String> evict = as("b", () -> there.shop().endSale(change));
        change.complete("on a thread with no tenant");
        resultOf(evict);
        assertThat(held(here, "k")).isEqualTo("-, -, -");
    }

    @ParameterizedTest
    @ValueSource(strings = {"sale", "rates"})
    void aSharedCacheServesAllAndAnyTenantEndsItsTags(String tag) {
        Instance here = start(cache -> cache.trackReads(true));
        Supplier<String> outer = () -> here.shop().common("k", dependingOn(here, "rates"));
        runAs("a", () -> here.shop().plain("outer", outer));
        managers.settle();
        assertThat(as("b", outer)).isEqualTo("row of a");
        assertThat(held(here, "outer")).isEqualTo("row of a, -, -");
        here.manager().evictScope("b");
        assertThat(outer.get()).isEqualTo("row of a");

        runAs("b", () -> here.manager().evictTag(tag));

        assertThat(held(here, "outer")).isEqualTo("-, -, -");
        assertThat(as("b", outer)).isEqualTo("row of b");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aSharedResultThatHasReadATenantsEntryIsNotStored(boolean tracked) {
        Instance here = start(cache -> cache.trackReads(tracked));
        Supplier<String> inner = () -> here.shop().plain("k", row);

        for (String tenant : List.of("a", "a", "b")) {
            assertThat(as(tenant, () -> here.shop().common("k", inner))).isEqualTo("row of " + tenant);
            managers.settle();
        }

        runAs("a", () -> here.shop().common("k", () -> here.manager().untracked(inner)));
        assertThat(as("b", () -> here.shop().common("k", inner))).isEqualTo("row of a");
    }

    @ParameterizedTest
    @ValueSource(strings = {"values", "size", "containsKey", "putIfAbsent", "replace"})
    @SuppressWarnings("unchecked")
    void norIsOneThatHasReadItThroughTheMap(String call) {
        Instance here = start();
        var map = (Map<Object, Object>) here.rows().getNativeCache();
        Supplier<String> read = () -> String.valueOf(
                switch (call) {
                    case "values" -> List.copyOf(map.values());
                    case "size" -> map.size();
                    case "containsKey" -> map.containsKey("of b");
                    case "putIfAbsent" -> map.putIfAbsent("k", "new");
                    default -> map.replace("k", "new");
                });
        runAs("a", () -> map.put("k", "secret"));

        runAs("a", () -> here.shop().common("k", read));
        managers.settle();

        assertThat(as("b", () -> here.shop().common("k", row))).isEqualTo("row of b");
    }

    @Test
    void aTrackedResultEndsWithItsOwnTenantsEntriesAndWithTables() {
        Instance here = start(cache -> cache.trackReads(true));
        Supplier<String> inner = () -> {
            ReadSet.current().dependOn(RowTags.ofTable("orders"));
            return here.shop().plain("inner", row);
        };
        Stream.of("a", "b").forEach(tenant -> runAs(tenant, () -> here.shop().plain("outer", inner)));
        assertThat(held(here, "outer")).isEqualTo("row of a, row of b, -");

        runAs("a", () -> here.rows().evict("inner"));
        assertThat(held(here, "outer")).isEqualTo("-, row of b, -");
        runAs("a", () -> here.manager().evictTable("orders"));
        assertThat(held(here, "outer")).isEqualTo("-, -, -");

        putForAll(here, "by hand");
        assertThat(as("a", () -> here.shop().plain("by hand", row))).isEqualTo("row of a");
    }

    @Test
    void aPatternAndAClearReachAllTenants() {
        Instance here = start();
        Instance there = start();
        List.of("k1", "other").forEach(key -> putForAll(here, key));
        assertThat(held(there, "k1")).isEqualTo("old, old, old");

        runAs("a", () -> here.rows().evictMatching("k*"));
        assertThat(held(there, "k1")).isEqualTo("-, -, -");
        assertThat(held(there, "other")).isEqualTo("old, old, old");

        runAs("a", () -> here.rows().clear());
        assertThat(held(there, "other")).isEqualTo("-, -, -");
    }

    @Test
    void aCommitKeepsTheTenantsOfItsCalls() {
        Instance here = start();
        List.of("put", "evicted").forEach(key -> putForAll(here, key));
        runAs("b", () -> here.shop().tagged("tagged", row));
        runAs("a", () -> here.shop().tagged("tagged", row));
        managers.settle();

        runAs(
                "a",
                () -> transactions.executeWithoutResult(status -> {
                    here.manager().evictTag("sale");
                    here.rows().put("put", "new");
                    here.rows().evict("evicted");
                    here.shop().plain("loaded", row);
                    Tenants.set("b");
                    assertThat(here.rows().get("put", String.class)).isEqualTo("old");
                    assertThat(here.rows().get("loaded")).isNull();
                }));

        assertThat(held(here, "put")).isEqualTo("new, old, old");
        assertThat(held(here, "evicted")).isEqualTo("-, old, old");
        assertThat(held(here, "loaded")).isEqualTo("row of a, -, -");
        assertThat(held(here, "tagged")).isEqualTo("-, row of b, -");
    }

    @Test
    void evictScopeEndsWhatItsOwnTransactionHasPut() {
        Instance here = start();

        runAs(
                "a",
                () -> transactions.executeWithoutResult(status -> {
                    here.rows().put("k", "old");
                    here.shop().plain("loaded", row);
                    here.manager().evictScope("a");
                    assertThat(here.rows().get("k")).isNull();
                    assertThat(here.rows().get("loaded")).isNull();
                }));

        assertThat(held(here, "k")).isEqualTo("-, -, -");
        assertThat(held(here, "loaded")).isEqualTo("-, -, -");
    }

    @Test
    void aScopeThatThrowsMissesAndLosesNoEvict() {
        Instance here = start();
        putForAll(here, "k");

        assertThat(as(Tenants.BROKEN, () -> here.shop().sync("k", row))).isEqualTo("row of broken");
        assertThat(as(Tenants.BROKEN, () -> here.shop().plain("k", () -> "again")))
                .isEqualTo("again");
        assertThat(held(here, "k")).isEqualTo("old, old, old");

        runAs(
                Tenants.BROKEN,
                () -> transactions.executeWithoutResult(status -> {
                    here.rows().put("k", "new");
                    here.shop().plain("one", row);
                    assertThat(here.shop().plain("two", () -> "two")).isEqualTo("two");
                }));
        assertThat(held(here, "k")).isEqualTo("-, -, -");

        runAs("a", () -> here.shop().tagged("k", row));
        assertThat(held(here, "k")).isEqualTo("row of a, -, -");
        runAs(Tenants.BROKEN, () -> here.manager().evictTag("sale"));
        assertThat(held(here, "k")).isEqualTo("-, -, -");
    }

    @Test
    void anEagerCacheFetchesEachEntryForItsTenant() {
        Instance here = start();
        Instance eager = start(cache -> cache.mode(Mode.EAGER).eagerKeyFilter("k"::equals));

        runAs("a", () -> here.rows().put("k", "of a"));

        eventually(
                () -> assertThat(as("a", () -> eager.rows().hasNearCopy("k"))).isTrue());
        assertThat(held(eager, "k")).isEqualTo("of a, -, -");
    }

    @Test
    void aKeyFileKeepsTheTenant(@TempDir Path directory) {
        Consumer<NearCacheSettings.Builder> preloading =
                cache -> cache.preloaderEnabled(true).preloaderDirectory(directory);
        Instance first = start(preloading);
        runAs("a", () -> first.shop().plain("k", row));
        managers.settle();
        eventually(() -> assertThat(first.rows().getStatistics().preloadState()).hasToString("DONE"));
        first.manager().close();

        NearCache next = start(preloading).rows();

        eventually(() -> assertThat(as("a", () -> next.hasNearCopy("k"))).isTrue());
        assertThat(next.getStatistics().size()).isOne();
        assertThat(next.get("k")).isNull();
    }

    @Test
    void jcacheReachesNoTenantsEntries() {
        Instance here = start();
        putForAll(here, "k");
        AtomicPath jcache = here.manager().engine("rows").atomic();

        assertThat(jcache.scan())
                .toIterable()
                .singleElement()
                .matches(state -> state.key().scope() == null);
        assertThatIllegalStateException()
                .isThrownBy(() -> as("a", () -> jcache.encodeKey("k")))
                .withMessageContaining("scoped: false");
        assertThatIllegalStateException().isThrownBy(() -> as("a", jcache::scan));
        assertThat(as("a", () -> here.manager()
                        .engine("common")
                        .atomic()
                        .encodeKey("k")
                        .scope()))
                .isNull();
    }

    private Supplier<String> dependingOn(Instance instance, String tag) {
        return () -> {
            instance.manager().dependOn(tag);
            return row.get();
        };
    }

    private String read(String kind, Instance instance, Object key) {
        Shop shop = instance.shop();
        return switch (kind) {
            case "plain" -> shop.plain(key, row);
            case "sync" -> shop.sync(key, row);
            case "future" -> resultOf(shop.future(key, () -> CompletableFuture.completedFuture(row.get())));
            case "syncFuture" -> resultOf(shop.syncFuture(key, () -> CompletableFuture.completedFuture(row.get())));
            case "mono" -> shop.mono(key, row).block();
            case "syncMono" -> shop.syncMono(key, row).block();
            case "flux" -> shop.flux(key, row).blockLast();
            case "each" -> shop.each(List.of(key), row).get(key);
            case "loader" -> instance.rows().get(key, row::get);
            default ->
                instance.rows()
                        .getAll(List.of(key), missing -> Map.of(key, row.get()))
                        .get(key);
        };
    }
}
