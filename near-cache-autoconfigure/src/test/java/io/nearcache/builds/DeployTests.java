package io.nearcache.builds;

import static io.nearcache.testing.TestHazelcast.uniqueName;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheManager;
import io.nearcache.autoconfigure.NearCacheAutoConfiguration;
import io.nearcache.internal.digest.ClassDigest;
import io.nearcache.testing.TestHazelcast;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.util.ClassUtils;

/** Builds of one Boot application, each compiled into a folder of its own. Its tax rate is in a package that it only scans. */
@ExtendWith(OutputCaptureExtension.class)
class DeployTests {

    private static final String APPLICATION = """
            package shop.app;
            @org.springframework.boot.autoconfigure.AutoConfigurationPackage
            @org.springframework.context.annotation.ComponentScan({"shop.app", "shop.tax"})
            public class Shop implements java.util.function.IntUnaryOperator {
                @org.springframework.cache.annotation.Cacheable("prices")
                public int applyAsInt(int net) { return net + shop.tax.Rate.percent(); }
            }
            """;

    private final String prefix = uniqueName();

    @TempDir
    private Path directory;

    @Test
    void newCodeStartsColdAndARestartStaysWarm(CapturedOutput output) throws IOException {
        Path first = build(19);
        Path corrected = build(7);

        assertThat(priceAndLoads(first)).containsExactly(119L, 1L);
        assertThat(priceAndLoads(first, "nearcache.defaults.eviction.size=5")).containsExactly(119L, 0L);
        assertThat(priceAndLoads(jarOf(first))).containsExactly(119L, 0L);
        assertThat(priceAndLoads(corrected)).containsExactly(107L, 1L);
        assertThat(output).containsPattern("version [0-9a-f]{16}, a digest of the 2 classes in \\[shop.app, shop.tax]");
    }

    @ParameterizedTest
    @ValueSource(strings = {"defaults", "caches.prices"})
    void aVersionThatIsSetOutlivesADeploy(String scope) throws IOException {
        String version = "nearcache." + scope + ".version=v1";

        assertThat(priceAndLoads(build(19), version)).containsExactly(119L, 1L);
        assertThat(priceAndLoads(build(7), version)).containsExactly(119L, 0L);
    }

    @Test
    void theDigestLeavesOutWhatAotAddsAndOtherPackages() throws IOException {
        Path classes = build(19);
        String plain = digestOf(classes);
        for (String name : List.of(
                "shop/app/Shop__BeanDefinitions.class",
                "shop/app/Shop$$SpringCGLIB$$0.class",
                "shop/app/notes.txt",
                "Other.class")) {
            Files.writeString(classes.resolve(name), "any");
        }
        assertThat(digestOf(classes)).isEqualTo(plain);

        Files.writeString(classes.resolve("shop/app/ShopKt$total$$inlined$sortBy$1.class"), "any");
        assertThat(digestOf(classes)).isNotEqualTo(plain);
    }

    @Test
    void classesThatCannotBeReadShareNothing(CapturedOutput output) {
        ApplicationContextRunner runner = runner().withInitializer(
                        context -> AutoConfigurationPackages.register((BeanDefinitionRegistry) context, "no.classes"));
        Set<String> versions = new HashSet<>();
        for (int start = 0; start < 2; start++) {
            runner.run(context -> versions.add(context.getBean(NearCacheManager.class)
                    .getCache("prices")
                    .getSettings()
                    .version()));
        }

        assertThat(versions).hasSize(2);
        assertThat(output).contains("set nearcache.defaults.version");
    }

    @Test
    void theCachesOfOthersAreListedOnlyOnceTheContextHasStarted() {
        runner().run(context -> context.getBean(NearCacheManager.class)
                .getCache("made at run time")
                .put(1, 1));
        List<String> early = new ArrayList<>();

        runner().withBean(CacheManagerCustomizer.class, () -> manager -> manager.getCache("early"))
                .withInitializer(context -> ((GenericApplicationContext) context)
                        .registerBean(
                                "lister",
                                Boolean.class,
                                () -> early.addAll(
                                        context.getBean(NearCacheManager.class).getCacheNames())))
                .run(context -> assertThat(
                                context.getBean(NearCacheManager.class).getCacheNames())
                        .containsExactly("early", "made at run time"));

        assertThat(early).containsExactly("early");
    }

    private List<Long> priceAndLoads(Path build, String... properties) throws IOException {
        List<Long> found = new ArrayList<>();
        try (URLClassLoader loader = loaderOf(build)) {
            runner().withClassLoader(loader)
                    .withUserConfiguration(ClassUtils.resolveClassName("shop.app.Shop", loader))
                    .withPropertyValues(properties)
                    .run(context -> {
                        found.add((long) context.getBean(IntUnaryOperator.class).applyAsInt(100));
                        found.add(context.getBean(NearCacheManager.class)
                                .getCache("prices")
                                .getStatistics()
                                .loads());
                    });
        }
        return found;
    }

    private ApplicationContextRunner runner() {
        return new ApplicationContextRunner()
                .withConfiguration(AutoConfigurations.of(NearCacheAutoConfiguration.class))
                .withBean(HazelcastInstance.class, TestHazelcast::sharedMember, bean -> bean.setDestroyMethodName(""))
                .withPropertyValues("nearcache.remote-timeout=30s", "nearcache.app-prefix=" + prefix);
    }

    private String digestOf(Path build) throws IOException {
        try (URLClassLoader loader = loaderOf(build)) {
            return ClassDigest.of(List.of("shop"), loader).text();
        }
    }

    private URLClassLoader loaderOf(Path build) throws IOException {
        return new URLClassLoader(new URL[] {build.toUri().toURL()}, getClass().getClassLoader());
    }

    private Path build(int percent) throws IOException {
        Path classes = Files.createDirectories(directory.resolve(uniqueName()));
        Path shop = Files.writeString(directory.resolve("Shop.java"), APPLICATION);
        Path rate = Files.writeString(
                directory.resolve("Rate.java"),
                "package shop.tax; public class Rate { public static int percent() { return " + percent + "; } }");
        run(
                "javac",
                "-proc:none",
                "-cp",
                System.getProperty("java.class.path"),
                "-d",
                classes.toString(),
                shop.toString(),
                rate.toString());
        return classes;
    }

    private Path jarOf(Path classes) {
        Path jar = directory.resolve("shop.jar");
        run("jar", "-cf", jar.toString(), "-C", classes.toString(), ".");
        return jar;
    }

    private static void run(String tool, String... arguments) {
        assertThat(ToolProvider.findFirst(tool).orElseThrow().run(System.out, System.err, arguments))
                .isZero();
    }
}
