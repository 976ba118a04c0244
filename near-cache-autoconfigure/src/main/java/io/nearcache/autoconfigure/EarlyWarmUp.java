package io.nearcache.autoconfigure;

import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.codec.value.Values;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.commons.logging.LogFactory;
import org.springframework.boot.context.event.ApplicationEnvironmentPreparedEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.core.NativeDetector;
import org.springframework.core.env.Environment;

/**
 * Loads the codec on a spare core while Spring is still reading the application's configuration, once in a
 * JVM. Boot's own preinitializers would do that also with Near Cache turned off, and hold up the start until they end.
 */
final class EarlyWarmUp implements ApplicationListener<ApplicationEnvironmentPreparedEvent> {

    private static final AtomicBoolean begun = new AtomicBoolean();

    @Override
    public void onApplicationEvent(ApplicationEnvironmentPreparedEvent event) {
        if (isWorthwhile(event.getEnvironment()) && begun.compareAndSet(false, true)) {
            Thread thread = new Thread(null, EarlyWarmUp::run, "near-cache-early-warm-up", 0, false);
            thread.setDaemon(true);
            thread.setContextClassLoader(EarlyWarmUp.class.getClassLoader());
            thread.start();
        }
    }

    /** A guess is enough, and the real conditions would load more than they save. */
    private static boolean isWorthwhile(Environment environment) {
        try {
            return Runtime.getRuntime().availableProcessors() > 1
                    && !NativeDetector.inNativeImage()
                    && !"true".equalsIgnoreCase(environment.getProperty("spring.backgroundpreinitializer.ignore"))
                    && !"false".equalsIgnoreCase(environment.getProperty("nearcache.enabled"))
                    && !environment.containsProperty("spring.cache.type");
        } catch (IllegalArgumentException unresolvedPlaceholder) {
            return false;
        }
    }

    private static void run() {
        ClassLoader loader = Thread.currentThread().getContextClassLoader();
        try (Values values = new Values(null, loader, List.of(), Integer.MAX_VALUE)) {

            values.warmUp();
            values.decode(values.encode(List.of(1L)).payload());
            new KeyCodec().encode(1L);
        } catch (RuntimeException | LinkageError e) {
            LogFactory.getLog(EarlyWarmUp.class).debug("The warm-up failed; the first use will do its work", e);
        }
    }
}
