package io.nearcache.internal.settings;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;

/** Explains the "Input length = 1" with which a YAML file that is not Unicode stops the start. */
public final class YamlEncodingFailureAnalyzer extends AbstractFailureAnalyzer<CharacterCodingException> {

    /** The failure names no file, so Spring Boot's usual places are searched. */
    private static final List<String> FOLDERS =
            List.of("classpath*:", "classpath*:config/", "file:./", "file:./config/", "file:./config/*/");

    @Override
    protected @Nullable FailureAnalysis analyze(Throwable rootFailure, CharacterCodingException cause) {
        if (Arrays.stream(cause.getStackTrace())
                .noneMatch(frame -> frame.getClassName().endsWith(".YamlPropertySourceLoader"))) {
            return null;
        }
        StringBuilder description = new StringBuilder(
                "A YAML configuration file is not in UTF-8. It was probably saved in a legacy code page, such as Windows-1252.");
        for (String folder : FOLDERS) {
            try {
                for (Resource file :
                        new PathMatchingResourcePatternResolver().getResources(folder + "application*.y*ml")) {
                    int line = firstBadLine(file.getContentAsByteArray());
                    if (line > 0) {
                        description.append(String.format("%n%n    See line %d of %s", line, file.getDescription()));
                    }
                }
            } catch (IOException unreadable) {
                // The advice holds without the name of the file.
            }
        }
        return new FailureAnalysis(
                description.toString(), "Save the file as UTF-8. Characters in comments count too.", cause);
    }

    /** Returns 0 for UTF-8, and for UTF-16 with its byte-order mark, which YAML may be in too. */
    private static int firstBadLine(byte[] bytes) {
        boolean utf16 = bytes.length >= 2 && (bytes[0] & 0xFE) == 0xFE && (bytes[1] & 0xFE) == 0xFE;
        CharBuffer text = CharBuffer.allocate(bytes.length);
        return utf16
                        || !UTF_8.newDecoder()
                                .decode(ByteBuffer.wrap(bytes), text, true)
                                .isError()
                ? 0
                : 1
                        + (int) text.flip()
                                .chars()
                                .filter(character -> character == '\n')
                                .count();
    }
}
