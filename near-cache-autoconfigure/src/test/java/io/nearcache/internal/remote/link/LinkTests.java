package io.nearcache.internal.remote.link;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcache.internal.concurrent.Deadline;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class LinkTests {

    private static final Duration TIMEOUT = Duration.ofMinutes(10);

    private final Link link = new Link(new TimingOut(), TIMEOUT);

    @BeforeEach
    void bringUp() {
        link.goUp(link.epoch());
    }

    @Test
    void threeCallsThatHadTheirTimeTakeTheLinkDown() {
        failThreeCalls(TIMEOUT);

        assertThat(link.outageCause()).contains("no answer");
    }

    @Test
    void callsAtTheEndOfASharedDeadlineDoNot() {
        failThreeCalls(TIMEOUT.dividedBy(10));

        assertThat(link.isUp()).isTrue();
    }

    private void failThreeCalls(Duration timeLeft) {
        for (int i = 0; i < 3; i++) {
            assertThatThrownBy(() -> link.call(Deadline.in(timeLeft), () -> "answer", null))
                    .isInstanceOf(UnavailableException.class);
        }
    }

    private static final class TimingOut implements CallRunner {

        @Override
        public <T> T run(Callable<T> call, Deadline deadline) throws TimeoutException {
            throw new TimeoutException();
        }
    }
}
