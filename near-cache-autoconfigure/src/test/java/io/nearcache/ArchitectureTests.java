package io.nearcache;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

class ArchitectureTests {

    private static final JavaClasses SOURCE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("io.nearcache");

    /** What each package may use, besides itself and the root. */
    private static final Map<String, List<String>> MAY_USE = Map.ofEntries(
            entry("", List.of()),
            entry(".internal.codec", List.of()),
            entry(".internal.near", List.of(".internal.codec")),
            entry(".internal.remote", List.of(".internal.codec")),
            entry(".internal.preload", List.of(".internal.codec")),
            entry(".internal.coherence", List.of(".internal.codec", ".internal.remote")),
            entry(
                    ".internal.cache",
                    List.of(
                            ".internal.codec",
                            ".internal.near",
                            ".internal.remote",
                            ".internal.preload",
                            ".internal.coherence")),
            entry(".http", List.of()),
            entry(".internal.http", List.of(".http", ".internal.cache")),
            entry(".actuate", List.of()),
            entry(".autoconfigure", List.of(".internal..", ".http", ".actuate")));

    @Test
    void arrowsPointOneWay() {
        MAY_USE.forEach((user, used) -> {
            String[] allowed = Stream.concat(Stream.of("", user), used.stream())
                    .map(name -> "io.nearcache" + name)
                    .toArray(String[]::new);
            noClasses()
                    .that()
                    .resideInAPackage("io.nearcache" + user)
                    .should()
                    .dependOnClassesThat(resideInAnyPackage("io.nearcache..").and(not(resideInAnyPackage(allowed))))
                    .check(SOURCE);
        });
    }

    @Test
    void everyPackageHasARuleAndIsNullMarked() {
        assertThat(SOURCE).extracting(JavaClass::getPackage).allSatisfy(found -> {
            assertThat(MAY_USE).containsKey(found.getName().substring("io.nearcache".length()));
            assertThat(found.isAnnotatedWith(NullMarked.class))
                    .as(found.getName())
                    .isTrue();
        });
    }

    @Test
    void theCacheReachesHazelcastsDataStructuresOnlyThroughTheRemotePackage() {
        noClasses()
                .that()
                .resideOutsideOfPackages("io.nearcache.internal.remote", "io.nearcache.autoconfigure")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("com.hazelcast.map..", "com.hazelcast.ringbuffer..")
                .check(SOURCE);
    }

    @Test
    void thePublicApiIsInterfacesAndFinalClasses() {
        classes()
                .that()
                .resideInAPackage("io.nearcache")
                .and()
                .arePublic()
                .should()
                .beInterfaces()
                .orShould()
                .haveModifier(JavaModifier.FINAL)
                .check(SOURCE);
    }
}
