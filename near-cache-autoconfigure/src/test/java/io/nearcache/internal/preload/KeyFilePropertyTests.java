package io.nearcache.internal.preload;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import io.nearcache.internal.codec.key.KeyCodec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import net.jqwik.api.Assume;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import net.jqwik.api.lifecycle.AfterProperty;
import net.jqwik.api.lifecycle.BeforeProperty;
import org.springframework.util.FileSystemUtils;

class KeyFilePropertyTests {

    private final KeyCodec codec = new KeyCodec();
    private Path directory;

    @BeforeProperty
    void createDirectory() throws IOException {
        directory = Files.createTempDirectory("key-files");
    }

    @AfterProperty
    void deleteDirectory() throws IOException {
        FileSystemUtils.deleteRecursively(directory);
    }

    @Property(tries = 100, seed = "1")
    void anyKeysOfAnyCacheComeBack(@ForAll String name, @ForAll @Size(max = 20) List<byte[]> keys) throws IOException {
        List<byte[]> delivered = new ArrayList<>();
        assertThat(stored(name, keys).read(delivered::add)).isEqualTo(keys.size());
        assertThat(delivered).containsExactlyElementsOf(keys);
    }

    @Property(tries = 500, seed = "2")
    void mutatedFileGivesAnErrorAndNoKey(
            @ForAll @Size(max = 5) List<byte[]> keys,
            @ForAll @IntRange(max = 10_000) int position,
            @ForAll @IntRange(max = 8) int removed,
            @ForAll @Size(max = 8) byte[] inserted,
            @ForAll boolean keepsLength)
            throws IOException {
        KeyFile file = stored("cache", keys);
        byte[] original = Files.readAllBytes(file.path());
        int start = position % (original.length + 1);
        int end = Math.min(original.length, start + (keepsLength ? inserted.length : removed));
        byte[] mutated = Arrays.copyOf(original, start + inserted.length + original.length - end);
        System.arraycopy(inserted, 0, mutated, start, inserted.length);
        System.arraycopy(original, end, mutated, start + inserted.length, original.length - end);
        Assume.that(!Arrays.equals(original, mutated));
        Files.write(file.path(), mutated);

        List<byte[]> delivered = new ArrayList<>();
        assertThatIOException().isThrownBy(() -> file.read(delivered::add)).withMessageContaining("Delete it");
        assertThat(delivered).isEmpty();
    }

    private KeyFile stored(String name, List<byte[]> keys) throws IOException {
        KeyFile file = new KeyFile(directory, name);
        file.store(visitor -> keys.stream().map(codec::decode).forEach(visitor));
        return file;
    }
}
