package io.nearcache;

import static com.tngtech.archunit.base.DescribedPredicate.describe;
import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastInstance;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import com.tngtech.archunit.library.dependencies.SlicesRuleDefinition;
import io.nearcache.internal.codec.Author;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Engines;
import io.nearcache.internal.engine.EventLoops;
import io.nearcache.internal.engine.Expectation;
import io.nearcache.internal.engine.Load;
import io.nearcache.internal.engine.Loads;
import io.nearcache.internal.engine.Purpose;
import io.nearcache.internal.engine.Write;
import io.nearcache.internal.near.Guard;
import io.nearcache.internal.near.Hit;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

class ArchitectureTests {

    private static final JavaClasses SOURCE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("io.nearcache");

    private static final String CODEC = ".internal.codec..";
    private static final String CONCURRENT = ".internal.concurrent";
    private static final String REMOTE = ".internal.remote..";
    private static final String LINK = ".internal.remote.link";
    private static final String DIAGNOSIS = ".internal.diagnosis";

    /** What each package may use, besides itself and the root. */
    private static final Map<String, List<String>> MAY_USE = Map.ofEntries(
            entry("", List.of()),
            entry(".internal.codec", List.of()),
            entry(".internal.codec.key", List.of(".internal.codec", ".internal.codec.key.equality")),
            entry(".internal.codec.key.equality", List.of(".internal.codec", ".internal.codec.key")),
            entry(".internal.codec.value", List.of(".internal.codec", ".internal.codec.value..")),
            entry(".internal.codec.value.graph", List.of(".internal.codec")),
            entry(".internal.codec.value.fory", List.of(".internal.codec", ".internal.codec.value.graph")),
            entry(".internal.change", List.of(CODEC)),
            entry(".internal.near", List.of(CODEC)),
            entry(CONCURRENT, List.of()),
            entry(DIAGNOSIS, List.of(CODEC, ".internal.change", CONCURRENT)),
            entry(LINK, List.of(CONCURRENT)),
            entry(".internal.remote.log", List.of(CODEC, CONCURRENT, LINK)),
            entry(".internal.remote.map", List.of(CODEC, CONCURRENT, LINK)),
            entry(
                    ".internal.remote.entry",
                    List.of(CODEC, CONCURRENT, DIAGNOSIS, LINK, ".internal.remote.log", ".internal.remote.map")),
            entry(".internal.remote", List.of(CODEC, CONCURRENT, LINK, ".internal.remote.log", ".internal.remote.map")),
            entry(".internal.preload", List.of(CODEC)),
            entry(".internal.coherence", List.of(CODEC, ".internal.change", CONCURRENT, REMOTE)),
            entry(
                    ".internal.engine",
                    List.of(
                            CODEC,
                            DIAGNOSIS,
                            ".internal.change",
                            ".internal.near",
                            CONCURRENT,
                            REMOTE,
                            ".internal.coherence")),
            entry(
                    ".internal.upkeep",
                    List.of(
                            CODEC,
                            DIAGNOSIS,
                            ".internal.change",
                            ".internal.near",
                            CONCURRENT,
                            REMOTE,
                            ".internal.coherence",
                            ".internal.preload",
                            ".internal.engine")),
            entry(".annotation", List.of()),
            entry(".internal.policy", List.of(".annotation", ".internal.change", ".internal.codec")),
            entry(".internal.digest", List.of()),
            entry(
                    ".internal.hibernate",
                    List.of(CODEC, ".internal.change", ".internal.near", ".internal.engine", ".internal.spring")),
            entry(
                    ".internal.spring",
                    List.of(
                            CODEC,
                            DIAGNOSIS,
                            ".internal.change",
                            ".internal.near",
                            ".internal.engine",
                            ".internal.policy",
                            ".internal.security")),
            entry(".internal.security", List.of()),
            entry(
                    ".internal.manager",
                    List.of(
                            CODEC,
                            DIAGNOSIS,
                            ".internal.near",
                            CONCURRENT,
                            REMOTE,
                            ".internal.coherence",
                            ".internal.preload",
                            ".internal.engine",
                            ".internal.upkeep",
                            ".internal.change",
                            ".internal.spring")),
            entry(".http", List.of()),
            entry(".internal.http", List.of(".http")),
            entry(".internal.http.protocol", List.of(".internal.http")),
            entry(
                    ".internal.http.storage",
                    List.of(
                            ".http",
                            ".internal.http",
                            ".internal.http.protocol",
                            CODEC,
                            ".internal.change",
                            ".internal.near",
                            ".internal.engine")),
            entry(
                    ".internal.http.filter",
                    List.of(
                            ".internal.http..",
                            ".internal.change",
                            ".internal.engine",
                            ".internal.spring",
                            ".internal.security")),
            entry(".internal.settings", List.of(".http", ".internal.http..", ".internal.manager")),
            entry(".internal.hazelcast", List.of(".internal.settings", ".internal.manager", CONCURRENT, REMOTE)),
            entry(".actuate", List.of(DIAGNOSIS, ".internal.codec.key")),
            entry(".autoconfigure", List.of(".internal..", ".http", ".actuate")));

    /** The engine's interface, and the types in its signatures. */
    private static final Set<Class<?>> FOR_FRONT_ENDS = Set.of(
            Engine.class,
            Purpose.class,
            Engines.class,
            Load.class,
            Loads.class,
            Write.class,
            EventLoops.class,
            Expectation.class,
            Hit.class,
            Guard.class,
            Guard.Provenance.class,
            Author.class,
            Key.class,
            Value.class);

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
    void noClassesOfTheCoreDependOnEachOtherInACycle() {
        Pattern core = Pattern.compile(
                "io\\.nearcache\\.internal\\.(engine|diagnosis|coherence|change|concurrent|remote|spring|hibernate|upkeep)\\.[^$]*");
        SliceAssignment topLevelClasses = new SliceAssignment() {
            @Override
            public SliceIdentifier getIdentifierOf(JavaClass type) {
                Matcher name = core.matcher(type.getName());
                return name.lookingAt() ? SliceIdentifier.of(name.group()) : SliceIdentifier.ignore();
            }

            @Override
            public String getDescription() {
                return "the classes of the core";
            }
        };
        SlicesRuleDefinition.slices()
                .assignedFrom(topLevelClasses)
                .should()
                .beFreeOfCycles()
                .check(SOURCE);
    }

    @Test
    void frontEndsKnowOnlyTheEnginesInterface() {
        noClasses()
                .that()
                .resideInAnyPackage("..internal.spring..", "..internal.http..", "..internal.hibernate..")
                .should()
                .dependOnClassesThat(
                        resideInAnyPackage("..internal.engine..", "..internal.near..", "..internal.codec..")
                                .and(describe("are not meant for front ends", type -> FOR_FRONT_ENDS.stream()
                                        .noneMatch(type::isEquivalentTo))))
                .check(SOURCE);
    }

    @Test
    void theEngineKnowsNoFrontEndsTypes() {
        noClasses()
                .that()
                .resideInAnyPackage(
                        "..internal.engine..", "..internal.upkeep..", "..internal.coherence..", "..internal.change..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "org.springframework.cache..",
                        "org.springframework.transaction..",
                        "jakarta.servlet..",
                        "javax.cache..")
                .check(SOURCE);
    }

    @Test
    void noTwoClassesShareASimpleName() {
        assertThat(SOURCE.stream().filter(JavaClass::isTopLevelClass).map(JavaClass::getSimpleName))
                .filteredOn(name -> !name.equals("package-info"))
                .doesNotHaveDuplicates();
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
                .resideOutsideOfPackages("io.nearcache" + REMOTE, "io.nearcache.internal.hazelcast")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("com.hazelcast.map..", "com.hazelcast.ringbuffer..")
                .check(SOURCE);
    }

    @Test
    void hazelcastsProxiesAreGotWhereAShutdownCanBreakThatOff() {
        noClasses()
                .that()
                .doNotHaveFullyQualifiedName("io.nearcache.internal.remote.link.Proxies")
                .should()
                .accessTargetWhere(describe(
                        "it gets a proxy",
                        access -> access.getTargetOwner().isAssignableTo(HazelcastInstance.class)
                                && access.getName().matches("getMap|getRingbuffer|getDistributedObjects?")))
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
