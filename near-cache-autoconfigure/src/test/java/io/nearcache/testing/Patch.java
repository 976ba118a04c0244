package io.nearcache.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import javax.tools.ToolProvider;

/** One change of the source, which breaks it on purpose. The file is named by the end of its path. */
public record Patch(String file, String original, String replacement) {

    /** Returns the directory of the patched classes. */
    public Path compileInto(Path directory) throws IOException {
        Path source;
        try (Stream<Path> own = Files.walk(Path.of("src/main/java"));
                Stream<Path> core = Files.walk(Path.of("../near-cache-autoconfigure/src/main/java"))) {
            source = Stream.concat(own, core)
                    .filter(path -> path.endsWith(file))
                    .findFirst()
                    .orElseThrow();
        }
        String text = Files.readString(source);
        assertThat(text).as("%s has changed, so its patch must too", file).containsOnlyOnce(original);
        Path patched = Files.writeString(directory.resolve(source.getFileName()), text.replace(original, replacement));
        Path classes = directory.resolve("classes");
        int status = ToolProvider.getSystemJavaCompiler()
                .run(
                        null,
                        null,
                        null,
                        "-proc:none",
                        "-parameters",
                        "-cp",
                        System.getProperty("java.class.path"),
                        "-d",
                        classes.toString(),
                        patched.toString());
        assertThat(status).as("the compiler's status for the patched %s", file).isZero();
        return classes;
    }
}
