package io.nearcache.internal.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class YamlEncodingTests {

    @ParameterizedTest
    @CsvSource({"windows-1252, Größe", "Shift_JIS, 設定"})
    void aFileInALegacyCodePageIsNamedWithItsLine(
            String charset, String comment, @TempDir Path classes, CapturedOutput output) throws IOException {
        String yaml = "nearcache:\n  # " + comment + "\n  app-prefix: shop\n";
        Files.writeString(classes.resolve("application.yml"), yaml, Charset.forName(charset));
        ClassLoader original = Thread.currentThread().getContextClassLoader();

        try (URLClassLoader loader =
                new URLClassLoader(new URL[] {classes.toUri().toURL()}, original)) {
            Thread.currentThread().setContextClassLoader(loader);
            SpringApplication application = new SpringApplication(YamlEncodingTests.class);
            application.setWebApplicationType(WebApplicationType.NONE);

            assertThatRuntimeException().isThrownBy(application::run);
        } finally {
            Thread.currentThread().setContextClassLoader(original);
        }

        assertThat(output).contains("legacy code page", "application.yml", "line 2", "as UTF-8");
    }
}
