package io.nearcache.policy;

import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.annotation.CachePolicy;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Managers;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.annotation.Cacheable;

@ExtendWith(OutputCaptureExtension.class)
class FailedExpressionTests {

    @RegisterExtension
    final Managers managers = new Managers();

    @Test
    void theWarningNamesTheCauseAndQuotesNoArgument(CapturedOutput log) {
        Orders orders = Contexts.bean(managers.manager(sharedMember()), Orders.class);

        assertThat(orders.parsed("secret")).isEqualTo("order");
        assertThat(orders.misspelt("secret")).isEqualTo("order");

        assertThat(log.getAll()).contains("NumberFormatException", "'lenght'").doesNotContain("secret");
    }

    static class Orders {

        @Cacheable("rows")
        @CachePolicy(tags = "'order:' + T(Long).parseLong(#p0)")
        public String parsed(String number) {
            return "order";
        }

        @Cacheable("rows")
        @CachePolicy(tags = "#p0.lenght")
        public String misspelt(String number) {
            return "order";
        }
    }
}
