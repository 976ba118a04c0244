package io.nearcache.internal.engine;

import io.micrometer.observation.Observation;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.diagnosis.CachedMethodName;
import io.nearcache.internal.diagnosis.Diagnosis;
import java.util.List;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** One call of a loader, which may serve many loads. It is a span in a trace, and tells whether a result was given. */
final class LoaderCall {

    private final Diagnosis diagnosis;
    private final @Nullable CachedMethodName method;

    /** Those of one cache, which share its time. */
    final List<Key> keys;

    volatile boolean gaveResult;

    LoaderCall(Diagnosis diagnosis, @Nullable CachedMethodName method, List<Key> keys) {
        this.diagnosis = diagnosis;
        this.method = method;

        this.keys = keys;
    }

    /** A publisher does its work later, and its front end {@linkplain #observe observes} that. */
    <T extends @Nullable Object, E extends Throwable> T run(Loader<T, E> loader) throws E {
        if (method != null && method.publishes()) {
            return loader.load();
        }
        Observation observation = observe();
        T result;
        try (var unused = observation.isNoop() ? null : observation.openScope()) {
            result = loader.load();
        } catch (Throwable failure) {
            end(observation, failure);
            throw failure;
        }
        if (result instanceof CompletionStage<?> later) {
            var unused = later.whenComplete((value, failure) -> end(observation, failure));
        } else {
            end(observation, null);
        }
        return result;
    }

    Observation observe() {
        return diagnosis.observeLoad(method, () -> keys);
    }

    private void end(Observation observation, @Nullable Throwable failure) {
        gaveResult = failure == null;
        if (failure != null) {
            observation.error(failure);
        }
        observation.stop();
    }

    interface Loader<T extends @Nullable Object, E extends Throwable> {

        T load() throws E;
    }
}
