package io.nearcache.autoconfigure;

import io.nearcache.internal.digest.ClassDigest;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.annotation.ComponentScan;
import org.springframework.context.annotation.ComponentScans;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/** The version of the caches that have none of their own. It is worked out beside the starting context. */
final class BuildVersion {

    private static final Log log = LogFactory.getLog(BuildVersion.class);

    private final CompletableFuture<Outcome> outcome;

    BuildVersion(ConfigurableListableBeanFactory beans) {
        List<String> packages = NearCacheAutoConfiguration.withOwnPackages(List.of(), beans);
        ClassLoader classLoader = Objects.requireNonNull(beans.getBeanClassLoader());
        // The application's main class is among these.
        List<String> topClasses = Stream.of(beans.getBeanDefinitionNames())
                .map(name -> beans.getBeanDefinition(name).getBeanClassName())
                .filter(name -> name != null && packages.contains(ClassUtils.getPackageName(name)))
                .toList();
        this.outcome = CompletableFuture.supplyAsync(() -> digest(packages, topClasses, classLoader), task -> {
            Thread thread = new Thread(task, "near-cache-version");
            thread.setDaemon(true);
            thread.start();
        });
    }

    String get() {
        return outcome.join().version;
    }

    /** @param configured the version that the defaults set, if any */
    void log(@Nullable String configured) {
        Outcome own = configured != null ? new Outcome(configured, "as configured", true) : outcome.join();
        String message = "Near Cache stores results under version " + own.version + ", " + own.source;
        if (own.lasting) {
            log.info(message);
        } else {
            log.warn(message);
        }
    }

    private static Outcome digest(List<String> ownPackages, List<String> topClasses, ClassLoader classLoader) {
        Set<String> packages = new TreeSet<>(ownPackages);
        try {
            for (String name : topClasses) {
                scannedBy(ClassUtils.forName(name, classLoader)).forEach(packages::add);
            }
            ClassDigest digest = ClassDigest.of(packages, classLoader);
            return new Outcome(digest.text(), "a digest of the " + digest.size() + " classes in " + packages, true);
        } catch (IOException | UncheckedIOException | ClassNotFoundException | LinkageError e) {
            return new Outcome(
                    UUID.randomUUID().toString(),
                    "which no other instance has, since the classes in " + packages + " cannot be read (" + e
                            + "). To share results, set nearcache.defaults.version to the build's number",
                    false);
        }
    }

    private static Stream<String> scannedBy(Class<?> type) {
        return AnnotatedElementUtils.getMergedRepeatableAnnotations(
                        ClassUtils.getUserClass(type), ComponentScan.class, ComponentScans.class)
                .stream()
                .flatMap(scan -> Stream.concat(
                        Stream.of(scan.basePackages())
                                .flatMap(names -> Stream.of(StringUtils.tokenizeToStringArray(names, ",; "))),
                        Stream.of(scan.basePackageClasses()).map(Class::getPackageName)))
                .map(name -> name.replaceFirst("\\.?[^.]*[*$].*", ""))
                .filter(StringUtils::hasText);
    }

    private record Outcome(String version, String source, boolean lasting) {}
}
