package io.nearcache.autoconfigure;

import io.nearcache.NearCacheManager;
import io.nearcache.internal.settings.Setting;
import io.nearcache.internal.settings.Setting.Target;
import io.nearcache.internal.settings.Spelling;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.util.PatternMatchUtils;

/** Warns about an entry of {@code nearcache.caches} that applies to no cache, but nearly has the name of one. */
final class MisspeltCacheReporter implements ApplicationListener<ApplicationReadyEvent> {

    private static final Log log = LogFactory.getLog(MisspeltCacheReporter.class);

    private final List<Setting> entries;
    private final NearCacheManager manager;
    private final CacheStarter starter;
    private final Set<String> namesInUse = ConcurrentHashMap.newKeySet();
    private final Set<String> reported = ConcurrentHashMap.newKeySet();

    MisspeltCacheReporter(List<Setting> entries, NearCacheManager manager, CacheStarter starter) {
        this.entries = entries;
        this.manager = manager;
        this.starter = starter;
    }

    @Override
    public void onApplicationEvent(ApplicationReadyEvent event) {
        if (entries.isEmpty()) {
            return;
        }
        namesInUse.addAll(starter.namesInUse());
        namesInUse.forEach(this::reportNearMissesOf);
        manager.onEachCache(cache -> {
            if (!starter.startedForAnEntry(cache.getName()) && namesInUse.add(cache.getName())) {
                reportNearMissesOf(cache.getName());
            }
        });
    }

    private void reportNearMissesOf(String cacheName) {
        if (entries.stream().anyMatch(entry -> cacheName.equals(entry.target().cache()))) {
            return;
        }
        for (Setting entry : entries) {
            Target target = entry.target();
            String written = Objects.requireNonNull(target.cache());
            if (isNearMiss(written, cacheName)
                    && namesInUse.stream().noneMatch(target::appliesTo)
                    && reported.add(written)) {
                log.warn("The settings for '" + written + "' under nearcache.caches (from " + entry.origin()
                        + ") apply to no cache in use. Did you mean '" + cacheName + "'?");
            }
        }
    }

    private static boolean isNearMiss(String written, String cacheName) {
        if (written.contains("*")) {
            return PatternMatchUtils.simpleMatch(written.toLowerCase(Locale.ROOT), cacheName.toLowerCase(Locale.ROOT));
        }
        String uniform = Spelling.uniform(written);
        return written.startsWith(cacheName + ".")
                || Spelling.areAlike(written, cacheName)
                || (!uniform.isEmpty() && Spelling.areAlike(uniform, Spelling.uniform(cacheName)));
    }
}
