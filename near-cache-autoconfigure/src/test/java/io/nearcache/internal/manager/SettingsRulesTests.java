package io.nearcache.internal.manager;

import static java.time.Duration.ofHours;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.MaxSizePolicy;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.internal.manager.SettingsRules.Migrated;
import org.junit.jupiter.api.Test;

class SettingsRulesTests {

    private final SettingsRules rules = new SettingsRules();
    private final SettingsRules migrating = new SettingsRules(name -> new Migrated(
            name.equals("named"),
            cache -> cache.timeToLive(ofSeconds(30)).evictionSize(7).inMemoryFormat(InMemoryFormat.NATIVE)));

    @Test
    void theMoreSpecificRuleWinsKeyByKeyInWhateverOrderTheyCame() {
        rules.add("report-daily", cache -> cache.evictionSize(1));
        rules.add("report-*", cache -> cache.evictionSize(2).timeToLive(ofSeconds(2)));
        rules.add("*", cache -> cache.evictionSize(3).timeToLive(ofSeconds(3)).maxIdle(ofSeconds(3)));
        rules.addDefaults(cache -> cache.evictionSize(4).maxIdle(ofSeconds(4)).serializeKeys(true));

        NearCacheSettings daily = rules.resolve("report-daily");

        assertThat(daily.evictionSize()).isEqualTo(1);
        assertThat(daily.timeToLive()).isEqualTo(ofSeconds(2));
        assertThat(daily.maxIdle()).isEqualTo(ofSeconds(3));
        assertThat(daily.serializeKeys()).isTrue();
        assertThat(rules.resolve("report-weekly").evictionSize()).isEqualTo(2);
        assertThat(rules.resolve("other").evictionSize()).isEqualTo(3);
    }

    @Test
    void theLaterOfTwoEquallySpecificRulesWins() {
        rules.add("a*", cache -> cache.evictionSize(1));
        rules.add("*z", cache -> cache.evictionSize(2));

        assertThat(rules.resolve("az").evictionSize()).isEqualTo(2);
    }

    @Test
    void aBuiltInRuleRanksBetweenTheDefaultsAndEveryPattern() {
        rules.add("*", cache -> cache.evictionSize(1));
        rules.addBuiltIn("own"::equals, cache -> cache.evictionSize(2).maxIdle(ofSeconds(2)));
        rules.addDefaults(cache -> cache.maxIdle(ofSeconds(3)));

        assertThat(rules.resolve("own").evictionSize()).isEqualTo(1);
        assertThat(rules.resolve("own").maxIdle()).isEqualTo(ofSeconds(2));
        assertThat(rules.resolve("other").maxIdle()).isEqualTo(ofSeconds(3));
    }

    @Test
    void namesTheCacheWhoseSettingsAreImpossible() {
        rules.add("a*", cache -> cache.evictionSize(0));

        assertThatIllegalArgumentException()
                .isThrownBy(() -> rules.resolve("apples"))
                .withMessageContainingAll("'apples'", "eviction.size must be at least 1");
    }

    @Test
    void evenTheDefaultsWinOverWhatWasMigrated() {
        migrating.addDefaults(cache -> cache.evictionSize(9).maxSizePolicy(MaxSizePolicy.USED_NATIVE_MEMORY_SIZE));

        assertThat(migrating.resolve("named").evictionSize()).isEqualTo(9);
        assertThat(migrating.resolve("named").inMemoryFormat()).isEqualTo(InMemoryFormat.NATIVE);
    }

    @Test
    void aMigratedTimeToLiveIsForTheNearTierOnly() {
        assertThat(migrating.resolve("named").timeToLive()).isEqualTo(ofSeconds(30));
        assertThat(migrating.resolve("named").remoteTimeToLive()).isEqualTo(ofHours(1));

        migrating.add("named", cache -> cache.timeToLive(ofSeconds(30)));

        assertThat(migrating.resolve("named").remoteTimeToLive()).isEqualTo(ofSeconds(30));
    }

    @Test
    void aMigratedBlockNamesANearCacheWhereTheDefaultIsRemoteOnly() {
        migrating.addDefaults(cache -> cache.mode(Mode.REMOTE_ONLY));
        assertThat(migrating.resolve("named").mode()).isEqualTo(Mode.LAZY);
        assertThat(migrating.resolve("underTheDefaultBlock").mode()).isEqualTo(Mode.REMOTE_ONLY);

        migrating.addDefaults(cache -> cache.mode(Mode.EAGER));
        assertThat(migrating.resolve("named").mode()).isEqualTo(Mode.EAGER);

        migrating.add("n*", cache -> cache.mode(Mode.REMOTE_ONLY));
        assertThat(migrating.resolve("named").mode()).isEqualTo(Mode.REMOTE_ONLY);
    }
}
