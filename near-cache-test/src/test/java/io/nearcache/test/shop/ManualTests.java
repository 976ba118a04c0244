package io.nearcache.test.shop;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class ManualTests {

    @Test
    void theExampleIsATestThatRuns() throws Exception {
        String test = Files.readString(Path.of("src/test/java/io/nearcache/test/shop/CatalogTests.java"));

        assertThat(Path.of("../docs/testing.md")).content().contains(test.substring(test.indexOf("import")));
    }
}
