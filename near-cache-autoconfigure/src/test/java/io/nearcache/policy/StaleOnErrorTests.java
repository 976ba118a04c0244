package io.nearcache.policy;

import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcache.NearCache;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Kind;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import io.nearcache.testing.Wrapped;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.CacheManager;
import reactor.core.scheduler.Schedulers;

@ExtendWith(OutputCaptureExtension.class)
class StaleOnErrorTests {

    private static final Duration LIFETIME = Duration.ofMinutes(10);
    private static final Supplier<String> FAILING = StaleOnErrorTests::fail;

    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();
    private final NearCache cache = managers.cache();
    private final Kind.Methods methods = Contexts.bean(managers.latest(), Forgiving.class);

    @ParameterizedTest
    @EnumSource
    void theLastValueAnswersOnAnyInstanceUntilItsTimeIsUp(Kind kind, CapturedOutput output) {
        Kind.Methods other = Contexts.bean(managers.manager(sharedMember()), Forgiving.class);
        kind.call(other, 1, () -> "last");
        clock.advance(LIFETIME);

        assertThat(kind.call(methods, 1, FAILING)).isEqualTo("last");
        assertThat(kind.call(methods, 1, FAILING)).isEqualTo("last");

        assertThat(cache.get(1)).as("it is not stored again as a new value").isNull();
        assertThat(cache.getStatistics().staleAnswers()).isEqualTo(2);
        assertThat(output).containsOnlyOnce("answered with a stale value");
        clock.advance(Duration.ofHours(1));
        assertThatThrownBy(() -> kind.call(methods, 1, FAILING)).hasMessage("The database is down");
    }

    @ParameterizedTest
    @EnumSource
    void aMethodThatWorksReplacesIt(Kind kind) {
        kind.call(methods, 1, () -> "last");
        clock.advance(LIFETIME);

        assertThat(kind.call(methods, 1, () -> "new")).isEqualTo("new");
        assertThat(kind.call(methods, 1, FAILING)).isEqualTo("new");
    }

    @ParameterizedTest
    @EnumSource
    void anEvictedValueNeverAnswersEvenIfTheEvictComesDuringTheCall(Kind kind) {
        NearCache other = managers.cache();
        kind.call(methods, 1, () -> "last");
        clock.advance(LIFETIME);

        assertThatThrownBy(() -> kind.call(methods, 1, () -> {
                    other.evict(1);
                    return FAILING.get();
                }))
                .hasMessage("The database is down");
        assertThatThrownBy(() -> kind.call(methods, 1, FAILING)).hasMessage("The database is down");
    }

    @Test
    void aLocalKeyHasItToo() {
        Runnable key = () -> {};
        methods.plain(key, () -> "last");
        clock.advance(LIFETIME);

        assertThat(methods.plain(key, FAILING)).isEqualTo("last");
        cache.evict(key);
        assertThatThrownBy(() -> methods.plain(key, FAILING)).isInstanceOf(IllegalStateException.class);
    }

    @Test
    void anErrorIsNeverHidden() {
        methods.plain(1, () -> "last");
        clock.advance(LIFETIME);

        assertThatThrownBy(() -> methods.plain(1, () -> {
                    throw new StackOverflowError();
                }))
                .isInstanceOf(StackOverflowError.class);
    }

    @Test
    void norIsAnInterrupt() {
        methods.plain(1, () -> "last");
        clock.advance(LIFETIME);
        Supplier<String> interrupted = () -> ExceptionUtils.rethrow(new InterruptedException());

        assertThatThrownBy(() -> methods.plain(1, interrupted)).hasCauseInstanceOf(InterruptedException.class);
        assertThatThrownBy(() -> methods.sync(1, interrupted)).hasCauseInstanceOf(InterruptedException.class);
    }

    @Test
    void anEventLoopGetsItToo() {
        methods.mono(1, () -> "last").block();
        clock.advance(LIFETIME);

        assertThat(onEventLoop(() -> methods.mono(1, FAILING))
                        .subscribeOn(Schedulers.parallel())
                        .block())
                .isEqualTo("last");
    }

    @Test
    void aCacheCanHaveItForItsLoaders() {
        NearCache forgiving =
                managers.cache(settings -> settings.timeToLive(LIFETIME).staleIfError(Duration.ofHours(1)));
        forgiving.get(1, () -> "last");
        clock.advance(LIFETIME);

        assertThat(forgiving.get(1, FAILING::get)).isEqualTo("last");
        assertThat(forgiving.<Integer, String>getAll(List.of(1), missing -> Map.of(1, FAILING.get())))
                .containsEntry(1, "last");
        assertThatThrownBy(() -> forgiving.getAll(List.of(1, 2), missing -> Map.of(1, FAILING.get())))
                .isInstanceOf(IllegalStateException.class);
    }

    @Test
    void itWorksThroughAWrapper() {
        var context = Contexts.of(managers.latest(), beans -> {
            beans.registerBean(
                    "wrapper",
                    CacheManager.class,
                    () -> Wrapped.of(managers.latest()),
                    definition -> definition.setPrimary(true));
            beans.register(Forgiving.class);
        });
        Kind.Methods wrapped = context.getBean(Forgiving.class);
        wrapped.plain(1, () -> "last");
        clock.advance(LIFETIME);

        assertThat(wrapped.plain(1, FAILING)).isEqualTo("last");
        assertThat(wrapped.sync(1, FAILING)).isEqualTo("last");
        assertThat(cache.get(1)).isNull();
    }

    private static String fail() {
        throw new IllegalStateException("The database is down");
    }

    @CachePolicy(timeToLive = "10m", staleIfError = "1h")
    static class Forgiving extends Kind.Methods {}
}
