package io.nearcache.internal.preload;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KeyFileTests {

    private static final KeyCodec KEYS = new KeyCodec();
    private static final String MAP = "nearcache.shop.products";
    private static final String ID = "1abe5428fecf44a29a41aef959daa51c";
    private static final byte[] GOLDEN = HexFormat.of()
            .parseHex("4e434b46" + "01" + ID + "00000002" + "6162" + "00000001" + "63" + "ffffffff" + "d4c01f62");

    @TempDir
    private Path directory;

    private KeyFile file;

    @BeforeEach
    void name() {
        file = new KeyFile(directory, MAP);
    }

    @Test
    void nameAndBytesAreFixed() throws IOException {
        store(file, "ab", "c");
        assertThat(file.path())
                .hasFileName("nearcache_shop_products-" + ID + ".keys")
                .hasBinaryContent(GOLDEN);
        assertThat(read(file)).containsExactly("ab", "c");
    }

    @Test
    void missingFileOrDirectoryHasNoKeys() throws IOException {
        KeyFile nested = new KeyFile(directory.resolve("not/yet"), MAP);
        assertThat(read(nested)).isEmpty();
        store(nested, "a");
        assertThat(read(nested)).containsExactly("a");
        store(nested);
        assertThat(read(nested)).isEmpty();
    }

    @Test
    void anyNameGetsItsOwnFileInsideTheDirectory() throws IOException {
        String stem = "x".repeat(5_000);
        List<String> names = List.of(
                "",
                ".",
                "..",
                "../up",
                "/root",
                "a/b",
                "a\\b",
                "a_b",
                "Users",
                "users",
                "CON",
                "nul.txt",
                "a\0b",
                "a*",
                "\u00e9",
                "e\u0301",
                "\ud800",
                "\ud801",
                stem + "1",
                stem + "2");
        for (int i = 0; i < names.size(); i++) {
            store(new KeyFile(directory, names.get(i)), "key" + i);
        }
        for (int i = 0; i < names.size(); i++) {
            assertThat(read(new KeyFile(directory, names.get(i)))).containsExactly("key" + i);
        }
        assertThat(files()).hasSameSizeAs(names).allSatisfy(path -> assertThat(
                        path.getFileName().toString())
                .matches("[a-z0-9_]{1,64}-[0-9a-f]{32}\\.keys"));
    }

    @Test
    void badFileIsNamedWithItsCauseAndGivesNoKey() throws IOException {
        assertRefused(new byte[0], "is empty");
        assertRefused(Arrays.copyOf(GOLDEN, 2), "is torn");
        assertRefused(Arrays.copyOf(GOLDEN, GOLDEN.length - 1), "is torn");
        assertRefused("some text".getBytes(StandardCharsets.UTF_8), "not written by Near Cache");
        assertRefused(goldenWith(4, 2), "format version 2");
        assertRefused(goldenWith(5, 0), "another cache");
        assertRefused(goldenWith(21, 0x7F), "impossible length");
        assertRefused(goldenWith(25, 'z'), "checksum");
        assertRefused(Arrays.copyOf(GOLDEN, GOLDEN.length + 1), "is damaged");
    }

    @Test
    void unusablePathIsNamedWithTheFix() throws IOException {
        KeyFile underAFile = new KeyFile(Files.createFile(directory.resolve("file")), MAP);
        assertThatIOException()
                .isThrownBy(() -> underAFile.store(visitor -> {}))
                .withMessageContainingAll("cannot be written", "preloader.directory");
        Files.createDirectory(file.path());
        assertThatIOException()
                .isThrownBy(() -> read(file))
                .withMessageContainingAll("cannot be read", "preloader.directory");
    }

    @Test
    void failedStoreLeavesTheOldFileAndNoDraft() throws IOException {
        store(file, "old");
        RuntimeException failure = new IllegalStateException();
        assertThatThrownBy(() -> file.store(visitor -> {
                    visitor.accept(key("new"));
                    throw failure;
                }))
                .isSameAs(failure);
        assertThat(read(file)).containsExactly("old");
        assertThat(files()).containsExactly(file.path());
    }

    @Test
    void exceptionOfTheConsumerPassesThrough() throws IOException {
        store(file, "a");
        RuntimeException failure = new UncheckedIOException(new IOException());
        assertThatThrownBy(() -> file.read(key -> {
                    throw failure;
                }))
                .isSameAs(failure);
    }

    @Test
    void twoWritersOfOneFileDoNotDisturbEachOther() throws IOException {
        KeyFile other = new KeyFile(directory, MAP);
        file.store(visitor -> {
            visitor.accept(key("first"));
            store(other, "other");
            visitor.accept(key("last"));
        });
        assertThat(read(other)).containsExactly("first", "last");
        assertThat(files()).containsExactly(file.path());
    }

    @Test
    void readerKeepsTheFileThatItChecked() throws IOException {
        file.store(visitor -> IntStream.range(0, 50_000).forEach(i -> visitor.accept(key("k" + i))));
        AtomicInteger seen = new AtomicInteger();
        long count = file.read(key -> {
            if (seen.getAndIncrement() == 0) {
                store(new KeyFile(directory, MAP), "other");
            }
        });
        assertThat(count).isEqualTo(50_000);
        assertThat(read(file)).containsExactly("other");
    }

    @Test
    void draftOfADeadWriterIsDeleted() throws IOException {
        FileTime anHourAgo = FileTime.from(Instant.now().minusSeconds(3_600));
        Files.setLastModifiedTime(Files.createFile(Path.of(file.path() + ".123.tmp")), anHourAgo);
        Path unrelated = Files.setLastModifiedTime(Files.createFile(directory.resolve("notes.tmp")), anHourAgo);
        store(file, "a");
        assertThat(files()).containsExactlyInAnyOrder(file.path(), unrelated);
    }

    @Test
    void millionKeysPassThroughASmallHeap() throws Exception {
        Path log = directory.resolve("log");
        Process process = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-Xmx24m",
                        "-cp",
                        System.getProperty("java.class.path"),
                        MillionKeys.class.getName(),
                        directory.toString())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            assertThat(process.waitFor(2, TimeUnit.MINUTES)).isTrue();
            assertThat(log).content().contains("read 1000000 keys");
            assertThat(Files.size(file.path())).isGreaterThan(40_000_000);
        } finally {
            process.destroyForcibly();
        }
    }

    private void assertRefused(byte[] content, String cause) throws IOException {
        Files.write(file.path(), content);
        List<byte[]> delivered = new ArrayList<>();
        assertThatIOException()
                .isThrownBy(() -> file.read(delivered::add))
                .withMessageContainingAll(file.path().toString(), cause, "Delete it");
        assertThat(delivered).isEmpty();
    }

    private static byte[] goldenWith(int index, int value) {
        byte[] changed = GOLDEN.clone();
        changed[index] = (byte) value;
        return changed;
    }

    private List<Path> files() throws IOException {
        try (Stream<Path> files = Files.list(directory)) {
            return files.toList();
        }
    }

    private static Key key(String bytes) {
        return KEYS.decode(bytes.getBytes(StandardCharsets.UTF_8));
    }

    private static void store(KeyFile file, String... keys) {
        try {
            file.store(visitor -> Stream.of(keys).map(KeyFileTests::key).forEach(visitor));
        } catch (IOException ex) {
            throw new UncheckedIOException(ex);
        }
    }

    private static List<String> read(KeyFile file) throws IOException {
        List<String> keys = new ArrayList<>();
        long count = file.read(key -> keys.add(new String(key, StandardCharsets.UTF_8)));
        assertThat(count).isEqualTo(keys.size());
        return keys;
    }

    static final class MillionKeys {

        public static void main(String[] arguments) throws IOException {
            KeyFile file = new KeyFile(Path.of(arguments[0]), MAP);
            KeyCodec keys = new KeyCodec();
            file.store(visitor -> IntStream.range(0, 1_000_000)
                    .forEach(i -> visitor.accept(keys.encode("a key that is about forty bytes long " + i))));
            System.out.println("read " + file.read(key -> {}) + " keys");
        }
    }
}
