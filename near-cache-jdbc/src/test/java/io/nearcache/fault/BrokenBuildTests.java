package io.nearcache.fault;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.testing.Patch;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** Shows that the fault test can fail, by running it on instances in which one class is replaced by a broken copy. */
@Tag("full")
class BrokenBuildTests {

    private static final String SWITCH = "fault.broken-builds";
    private static final String REASON = "It takes minutes; run it with -D" + SWITCH + "=true";
    private static final String CLASS_PATH = System.getProperty("java.class.path");

    private static final Patch NO_LEASE_CHECK = new Patch(
            "remote/entry/Lease.java",
            "map.beginReplace(key, bytes, value, deadline)",
            "map.beginSet(key, value, Lifespan.NEVER, deadline)");

    /** Whatever a read of the log begins with is taken for the anchor. */
    private static final Patch NO_ANCHOR_CHECK = new Patch(
            "coherence/Follower.java",
            "List<Item> items = page.items();",
            "List<Item> items = page.items(); if (items.isEmpty()) { confirm(sentAt); return true; } from = items.get(0);");

    /** The intent of a dead writer is ended, and nothing is evicted. */
    private static final Patch NO_ADOPTION =
            new Patch("coherence/Adopter.java", "own.made(removals);", "own.end(); if (own != null) return;");

    /** Rule 1: an evict with no intent ahead removes its entries, and tells the log 20 ms later. */
    private static final Patch LOG_LAST = new Patch("engine/Write.java", "boolean heldBack = ", """
        if (mayWait() && !strict && intent.changes().isEmpty() && all.size() == 1 && all.get(0) instanceof Change.Evict) {
            map.removeUnlogged(all);
            java.util.concurrent.locks.LockSupport.parkNanos(20_000_000);
            intent.made(all);
            if (announce(all, true).getAsBoolean()) {
                intent.landed(all);
                changes.remove(all.get(0));
            }
            finish(changes);
            return true;
        }
        boolean heldBack =
        """);

    /** Rule 2: a result is stored whatever the log shows. */
    private static final Patch NO_LOG_CHECK =
            new Patch("engine/Store.java", "recent.wasWritten(read.key(), basis.start(), least, draft.write)", "false");

    /** Rule 3: the table forgets a write as soon as it is confirmed. */
    private static final Patch NO_MEMORY =
            new Patch("coherence/RecentWrites.java", "record(part.change, part.madeAt, part.weight);", "");

    /** A strict writer reads its roll call back, and waits for no answer. */
    private static final Patch NO_WAIT_FOR_HOLDERS =
            new Patch("coherence/Holders.java", "!readBack || anyTrusts(clock.nanos())", "!readBack");

    @TempDir
    private Path directory;

    @Test
    void thePatchesStillApply() throws IOException {
        for (Patch patch : List.of(
                NO_LEASE_CHECK, NO_ANCHOR_CHECK, NO_ADOPTION, LOG_LAST, NO_LOG_CHECK, NO_MEMORY, NO_WAIT_FOR_HOLDERS)) {
            assertThat(patch.compileInto(directory))
                    .isDirectoryRecursivelyContaining("glob:**/" + patch.file().replace(".java", ".class"));
        }
    }

    @Test
    @EnabledIfSystemProperty(named = SWITCH, matches = "true", disabledReason = REASON)
    void aBuildWithoutTheLeaseCheckIsCaught() throws Exception {
        // A put stores under a lease too. Its loads show a breach too seldom for a short run.
        assertThat(runWith(NO_LEASE_CHECK).breaches()).contains(Finding.OLDER_PUT_STAYED);
    }

    @Test
    @EnabledIfSystemProperty(named = SWITCH, matches = "true", disabledReason = REASON)
    void aBuildWithoutTheAnchorCheckIsCaught() throws Exception {
        assertThat(runWith(NO_ANCHOR_CHECK).breaches()).contains(Finding.TOO_STALE);
    }

    @Test
    @EnabledIfSystemProperty(named = SWITCH, matches = "true", disabledReason = REASON)
    void aBuildThatAdoptsNothingIsCaught() throws Exception {
        assertThat(runWith(NO_ADOPTION).breaches()).contains(Finding.CHANGE_LOST);
    }

    @Test
    @EnabledIfSystemProperty(named = SWITCH, matches = "true", disabledReason = REASON)
    void aBuildThatRemovesBeforeItLogsIsCaught() throws Exception {
        assertThat(runWith(LOG_LAST).breaches())
                .containsAnyOf(
                        Finding.OLDER_PUT_STAYED, Finding.SNAPSHOT_OUTLIVED_WRITE, Finding.SESSION_OUTLIVED_WRITE);
    }

    @Test
    @EnabledIfSystemProperty(named = SWITCH, matches = "true", disabledReason = REASON)
    void aBuildThatStoresWhateverTheLogShowsIsCaught() throws Exception {
        assertThat(runWith(NO_LOG_CHECK).breaches())
                .contains(
                        Finding.OLDER_PUT_STAYED,
                        Finding.SNAPSHOT_OUTLIVED_WRITE,
                        Finding.SESSION_OUTLIVED_WRITE,
                        Finding.NESTED_OUTLIVED_WRITE);
    }

    @Test
    @EnabledIfSystemProperty(named = SWITCH, matches = "true", disabledReason = REASON)
    void aBuildThatForgetsConfirmedWritesIsCaught() throws Exception {
        assertThat(runWith(NO_MEMORY).breaches())
                .containsAnyOf(Finding.SNAPSHOT_OUTLIVED_WRITE, Finding.SESSION_OUTLIVED_WRITE, Finding.TOO_STALE);
    }

    @Test
    @EnabledIfSystemProperty(named = SWITCH, matches = "true", disabledReason = REASON)
    void aBuildWhoseStrictWritersDoNotWaitIsCaught() throws Exception {
        assertThat(runWith(NO_WAIT_FOR_HOLDERS).breaches()).contains(Finding.STRICT_READ_STALE);
    }

    private Verdict runWith(Patch patch) throws Exception {
        System.out.println("With a broken " + patch.file());
        return new FaultRun(
                        directory, Long.getLong("fault.seed", 1), Duration.ofSeconds(Long.getLong("fault.seconds", 90)))
                .on(patch.compileInto(directory) + File.pathSeparator + CLASS_PATH);
    }
}
