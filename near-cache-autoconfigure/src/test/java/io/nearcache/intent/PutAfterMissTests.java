package io.nearcache.intent;

import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.testing.Managers;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.mock.web.MockHttpServletRequest;
import org.springframework.web.context.request.RequestContextHolder;
import org.springframework.web.context.request.ServletRequestAttributes;

/** A {@code get} that misses, and then a {@code put} by hand. */
class PutAfterMissTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final NearCache cache = managers.cache();
    private final NearCache other = managers.cache();

    @ParameterizedTest
    @ValueSource(strings = {"evict", "clear", "put", "own evict"})
    void itDoesNotOutliveAWriteInBetween(String write) {
        assertThat(cache.get("key")).isNull();
        onAnotherThread(() -> {
            switch (write) {
                case "evict" -> other.evict("key");
                case "clear" -> other.clear();
                case "put" -> other.put("key", "new");
                default -> cache.evict("key");
            }
        });

        cache.put("key", "old");

        managers.settle();
        assertThat(Arrays.asList(cache.get("key"), other.get("key"))).containsOnlyNulls();
    }

    @Test
    void anUndisturbedOneIsStoredAndSoIsTheNext() {
        cache.get("key");
        onAnotherThread(() -> other.evict("another"));

        for (String value : List.of("first", "second")) {
            cache.put("key", value);
            managers.settle();
            assertThat(other.get("key", String.class)).isEqualTo(value);
        }
    }

    @ParameterizedTest
    @CsvSource({"same, same", "another,"})
    void callersThatMissedTogetherKeepOnlyAValueThatTheyAgreeOn(String theirs, String kept) {
        cache.get("key");
        onAnotherThread(() -> {
            other.get("key");
            other.put("key", theirs);
        });

        cache.put("key", "same");

        managers.settle();
        assertThat(other.get("key", String.class)).isEqualTo(kept);
    }

    @Test
    void theMissOfAnEarlierRequestOnThisThreadDoesNotCount() {
        try {
            RequestContextHolder.setRequestAttributes(new ServletRequestAttributes(new MockHttpServletRequest()));
            cache.get("key");
            onAnotherThread(() -> other.evict("key"));
            RequestContextHolder.setRequestAttributes(new ServletRequestAttributes(new MockHttpServletRequest()));

            cache.put("key", "value");
        } finally {
            RequestContextHolder.resetRequestAttributes();
        }

        assertThat(cache.get("key", String.class)).isEqualTo("value");
    }

    private void onAnotherThread(Runnable work) {
        resultOf(inBackground(() -> {
            work.run();
            return true;
        }));
        managers.settle();
    }
}
