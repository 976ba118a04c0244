package io.nearcache.fault;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** Shows that the fault test can fail, by running it on instances in which one class is replaced by a broken copy. */
class BrokenBuildTests {

    private static final String SWITCH = "fault.broken-builds";
    private static final String REASON = "It takes minutes; run it with -D" + SWITCH + "=true";
    private static final String CLASS_PATH = System.getProperty("java.class.path");

    private static final Patch NO_LEASE_CHECK = new Patch(
            "remote/Lease.java",
            "return swap(value, deadline);",
            "map.set(key, value, RemoteMap.UNLIMITED, deadline); return true;");

    /** Whatever a read of the log begins with is taken for the anchor. */
    private static final Patch NO_ANCHOR_CHECK = new Patch(
            "coherence/Follower.java",
            "List<Item> items = page.items();",
            "List<Item> items = page.items(); if (items.isEmpty()) { confirm(sentAt); return true; } from = items.get(0);");

    @TempDir
    private Path directory;

    @Test
    void thePatchesStillApply() throws IOException {
        assertThat(NO_LEASE_CHECK.compileInto(directory)).isDirectoryRecursivelyContaining("glob:**/Lease.class");
        assertThat(NO_ANCHOR_CHECK.compileInto(directory)).isDirectoryRecursivelyContaining("glob:**/Follower.class");
    }

    @Test
    @EnabledIfSystemProperty(named = SWITCH, matches = "true", disabledReason = REASON)
    void aBuildWithoutTheLeaseCheckIsCaught() throws Exception {
        assertThat(runWith(NO_LEASE_CHECK).breaches())
                .containsAnyOf(Finding.LOAD_OUTLIVED_WRITE, Finding.OWN_WRITE_UNSEEN);
    }

    @Test
    @EnabledIfSystemProperty(named = SWITCH, matches = "true", disabledReason = REASON)
    void aBuildWithoutTheAnchorCheckIsCaught() throws Exception {
        assertThat(runWith(NO_ANCHOR_CHECK).breaches()).contains(Finding.TOO_STALE);
    }

    private Verdict runWith(Patch patch) throws Exception {
        System.out.println("With a broken " + patch.file());
        return new FaultRun(directory, Long.getLong("fault.seed", 1), Duration.ofSeconds(90))
                .on(patch.compileInto(directory) + File.pathSeparator + CLASS_PATH);
    }

    private record Patch(String file, String original, String replacement) {

        /** Returns the directory of the patched classes. */
        Path compileInto(Path directory) throws IOException {
            Path source = Path.of("src/main/java/io/nearcache/internal", file);
            String text = Files.readString(source);
            assertThat(text).as("%s has changed, so its patch must too", file).containsOnlyOnce(original);
            Path patched =
                    Files.writeString(directory.resolve(source.getFileName()), text.replace(original, replacement));
            Path classes = directory.resolve("classes");
            int status = ToolProvider.getSystemJavaCompiler()
                    .run(
                            null,
                            null,
                            null,
                            "-proc:none",
                            "-cp",
                            CLASS_PATH,
                            "-d",
                            classes.toString(),
                            patched.toString());
            assertThat(status)
                    .as("the compiler's status for the patched %s", file)
                    .isZero();
            return classes;
        }
    }
}
