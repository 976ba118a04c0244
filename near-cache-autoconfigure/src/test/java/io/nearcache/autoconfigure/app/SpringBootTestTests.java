package io.nearcache.autoconfigure.app;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCacheManager;
import io.nearcache.autoconfigure.app.PlainApplication.Catalogue;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.test.annotation.DirtiesContext;

@SpringBootTest(webEnvironment = SpringBootTest.WebEnvironment.NONE, properties = "nearcache.remote-timeout=30s")
@DirtiesContext
class SpringBootTestTests {

    @Test
    void needsNoSetUp(@Autowired Catalogue catalogue, @Autowired NearCacheManager manager) {
        assertThat(catalogue.product(1)).isEqualTo(catalogue.product(1));
        assertThat(manager.getStatus().clusterSize()).isOne();
        assertThat(manager.getSettings().allowedPackages()).containsExactly(PlainApplication.class.getPackageName());
    }
}
