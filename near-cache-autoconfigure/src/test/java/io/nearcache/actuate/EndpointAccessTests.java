package io.nearcache.actuate;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.testing.TestHazelcast;
import org.junit.jupiter.api.Test;
import org.springframework.boot.WebApplicationType;

class EndpointAccessTests {

    @Test
    void isReadOnlyUnlessGrantedMore() throws Exception {
        try (var application = new ActuatorApplication(WebApplicationType.SERVLET, TestHazelcast.sharedMember())) {
            NearCache cache = application.newCache();
            cache.put("key", "value");
            String path = "nearcache/" + cache.getName();

            assertThat(application.get(path).status()).isEqualTo(200);
            assertThat(application.post(path, "{\"action\": \"clear\"}").status())
                    .isEqualTo(405);
            assertThat(cache.get("key", String.class)).isEqualTo("value");
        }
    }
}
