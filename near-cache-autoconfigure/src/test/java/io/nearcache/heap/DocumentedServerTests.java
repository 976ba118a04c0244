package io.nearcache.heap;

import static io.nearcache.testing.TestHazelcast.clientConfig;
import static io.nearcache.testing.TestHazelcast.uniqueName;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.testing.Managers;
import io.nearcache.testing.StockMember;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

/** Gives a stock member with a heap of 256 MB the settings in the manual, word for word, and overfills it. */
@Tag("full")
class DocumentedServerTests {

    private static final int KB = 1024;

    private final Managers managers = new Managers();
    private StockMember member;
    private HazelcastInstance client;

    @AfterEach
    void stop() {
        managers.close();
        client.shutdown();
        member.close();
    }

    @Test
    void aBoundInBytesHoldsWhenLargeValuesFollowSmallOnes() throws IOException {
        Cache cache = managerOnMemberWith("USED_HEAP_PERCENTAGE").getCache("rows");

        fill(cache, "small", 25_000, KB);
        int fit = client.getMap("nearcache.shop.rows").size();
        long keptSmall = fill(cache, "more", 2000, KB);
        fill(cache, "large", 150, 5 * KB * KB);
        long keptAfterwards = fill(cache, "again", 500, KB);

        System.out.println("1 KB: " + fit + " fit, and " + keptSmall + " of 2000 were kept");
        assertThat(keptSmall).isGreaterThan(1900);
        assertThat(keptAfterwards).isGreaterThan(475);
    }

    @ParameterizedTest
    @CsvSource({"271, 300", "23, 1100"})
    void aBoundInBytesKeepsTakingLargeValues(int partitions, int atLeast) throws IOException {
        Cache cache = managerOnMemberWith("USED_HEAP_PERCENTAGE", "  hazelcast.partition.count: " + partitions)
                .getCache("rows");
        fill(cache, "first", 500, 200 * KB);

        long kept = fill(cache, "more", 1500, 200 * KB);

        int fit = client.getMap("nearcache.shop.rows").size();
        System.out.println(
                "200 KB, " + partitions + " partitions: " + fit + " fit, and " + kept + " of 1500 were kept");
        assertThat(kept).isGreaterThan(atLeast);
    }

    @Test
    void aBoundInEntriesKeepsEveryValueThatWasJustWritten() throws IOException {
        Cache reports = managerOnMemberWith("PER_PARTITION").getCache("reports");

        assertThat(fill(reports, "small", 1000, KB)).isEqualTo(1000);
        assertThat(fill(reports, "large", 3000, 200 * KB)).isEqualTo(3000);
    }

    /** Returns how many values the member still had right after their load. */
    private long fill(Cache cache, String prefix, int count, int bytes) throws IOException {
        String value = "x".repeat(bytes);
        long kept = IntStream.range(0, count)
                .peek(i -> cache.get(prefix + i, () -> value))
                .filter(i -> cache.get(prefix + i) != null)
                .count();
        member.jvm().checkAlive();
        return kept;
    }

    private CacheManager managerOnMemberWith(String policy, String... moreProperties) throws IOException {
        String settings = Pattern.compile("(?s)```yaml\\Rhazelcast:\\R(.*?)```")
                .matcher(Files.readString(Path.of("../docs/deployment.md")))
                .results()
                .map(snippet -> snippet.group(1))
                .filter(snippet -> snippet.contains(policy))
                .findFirst()
                .orElseThrow();
        String cluster = uniqueName();
        member = StockMember.start(
                cluster, List.of(), settings.stripTrailing().stripIndent() + "\n" + String.join("\n", moreProperties));
        client = HazelcastClient.newHazelcastClient(clientConfig(cluster, member.address()));
        managers.configure(shared -> shared.appPrefix("shop"));
        var manager = managers.manager(client);
        manager.configureDefaults(cache -> cache.mode(Mode.REMOTE_ONLY));
        return manager;
    }
}
