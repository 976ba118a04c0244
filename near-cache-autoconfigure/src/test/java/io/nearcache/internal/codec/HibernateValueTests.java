package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMultimap;
import io.nearcache.ValueCodec;
import io.nearcache.internal.codec.Samples.Box;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.codec.value.Values;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.hibernate.Hibernate;
import org.hibernate.LazyInitializationException;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.engine.spi.PersistentAttributeInterceptable;
import org.hibernate.graph.GraphParser;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.springframework.beans.BeanUtils;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.expression.spel.standard.SpelExpressionParser;

class HibernateValueTests {

    @Nested
    class WithProxies extends Entities {

        WithProxies() {
            super(Clinic.class.getClassLoader(), "proxies");
        }
    }

    @Nested
    class Enhanced extends Entities {

        Enhanced() {
            super(Clinic.enhancingLoader(), "enhanced");
        }

        @Test
        void aLazyColumnThatWasLeftOutThrowsUntilItIsSet() {
            inSession(session -> {
                Object pet = find(session, "Pet");
                assertThat(pet).isInstanceOf(PersistentAttributeInterceptable.class);
                Object copy = copy(pet, true);
                assertThat(Hibernate.isPropertyInitialized(copy, "notes")).isFalse();
                assertUnloaded(copy, "notes");
                at(copy, "setNotes('bold')");
                assertThat(at(copy, "notes")).isEqualTo("bold");
            });
        }
    }

    @TestInstance(TestInstance.Lifecycle.PER_CLASS)
    abstract static class Entities {

        private final ClassLoader loader;
        private final SessionFactory sessions;
        private final Values writer;
        private final Values reader;

        Entities(ClassLoader loader, String database) {
            this.loader = loader;
            this.sessions = Clinic.open(loader, database);
            this.writer = new Values(null, loader, List.of("io.nearcache"), Samples.MAX_BYTES);
            this.reader = new Values(null, loader, List.of("io.nearcache", "com.google.common"), Samples.MAX_BYTES);
        }

        @AfterAll
        void closeTheDatabase() {
            sessions.close();
        }

        @Test
        void sharesAPageOfEntitiesWithAnEagerManyToMany() {
            inSession(session -> {
                Object vet = find(session, "Vet");
                Object page = new PageImpl<>(List.of(vet), PageRequest.of(0, 5), 1);
                Object copy = copy(page, false);
                assertThat(at(copy, "content[0].specialties")).isInstanceOf(HashSet.class);
                assertThat(at(copy, "content[0].specialties.![name]")).isEqualTo(List.of("surgery"));
                assertThat(writer.encode(page).payload()[1]).isEqualTo(PayloadFormat.TREE);
                assertThat(at(vet, "specialties").getClass().getName()).startsWith("org.hibernate");
            });
        }

        @Test
        void sharesEachKindOfLoadedCollectionAndTheCycleThroughAProxy() {
            inSession(session -> {
                Object pet = loadedPet(session);
                Object copy = copy(pet, false);
                assertThat(at(copy, "visits")).isEqualTo(List.of("May", "April"));
                assertThat(at(copy, "tricks.first()")).isEqualTo("beg");
                assertThat(at(copy, "doses")).isEqualTo(Map.of("iron", 2));
                assertThat(at(copy, "owner.address.city")).isEqualTo("Leeds");
                assertThat(at(copy, "owner").getClass()).isEqualTo(Clinic.type("Owner", loader));
                assertThat(at(copy, "owner.pets[0]")).isSameAs(copy);
            });
        }

        @Test
        void findsThemWhereverTheyAreHeld() {
            inSession(session -> {
                Object pet = loadedPet(session);
                Object owner = at(pet, "owner");
                assertThat(at(copy(owner, false), "name")).isEqualTo("Ada");
                assertThat(at(copy(new Box(Optional.of(Map.of(1, owner))), false), "content.get().get(1).name"))
                        .isEqualTo("Ada");
                assertThat(at(copy(ImmutableList.of(owner, 1), false), "[0].pets[0].name"))
                        .isEqualTo("Leo");
                assertThat(copy(Collections.unmodifiableList((List<?>) at(pet, "visits")), false))
                        .isEqualTo(List.of("May", "April"));
                assertThat(at(copy(ImmutableMultimap.of(1, owner), false), "get(1)[0].name"))
                        .isEqualTo("Ada");
                assertThat(at(copy(new ArrayList<>(List.of(new Object[] {owner}, 1)), false), "[0][0].name"))
                        .isEqualTo("Ada");
                assertThat(copy(at(pet, "doses.keySet()"), false)).isEqualTo(Set.of("iron"));
            });
        }

        @Test
        void sharesWhatAQueryFetched() {
            for (boolean byGraph : List.of(false, true)) {
                inSession(session -> {
                    Object owner = byGraph
                            ? session.createSelectionQuery("from Owner", Object.class)
                                    .setHint(
                                            "jakarta.persistence.fetchgraph",
                                            GraphParser.parse(Clinic.type("Owner", loader), "pets", session))
                                    .getSingleResult()
                            : session.createSelectionQuery("from Owner o join fetch o.pets", Object.class)
                                    .getSingleResult();
                    assertThat(at(copy(owner, true), "pets[0].owner.name")).isEqualTo("Ada");
                });
            }
        }

        @Test
        void sharesAnEntityThatWasJustSaved() {
            inSession(session -> {
                session.beginTransaction();
                Object pet = BeanUtils.instantiateClass(Clinic.type("Pet", loader));
                List.of("setId(2)", "setNotes('new')", "visits.add('June')").forEach(change -> at(pet, change));
                session.persist(pet);
                assertThat(at(writer.encode(pet).object(), "notes + visits[0]")).isEqualTo("newJune");
                session.flush();
                assertThat(at(copy(pet, false), "notes + visits[0]")).isEqualTo("newJune");
                session.getTransaction().rollback();
            });
        }

        @Test
        void aCustomCodecsCopyIsKeptInPlaceOfAnAttachedEntity() {
            ValueCodec names = new ValueCodec() {
                @Override
                public String name() {
                    return "names";
                }

                @Override
                public byte[] encode(Object value) {
                    return new byte[0];
                }

                @Override
                public Object decode(byte[] bytes) {
                    return "decoded";
                }
            };
            Values custom = new Values(names, loader, List.of(), Samples.MAX_BYTES);
            inSession(session ->
                    assertThat(custom.encode(find(session, "Vet")).object()).isEqualTo("decoded"));
            assertThat(custom.encode("plain").object()).isEqualTo("plain");
        }

        @Test
        void sharesADetachedEntity() {
            Object pet = sessions.fromSession(this::loadedPet);
            assertThat(at(copy(pet, false), "owner.pets[0].notes")).isEqualTo("shy");
        }

        @Test
        void namesThePathToWhatIsNotLoaded() {
            inSession(session -> {
                Object owner = find(session, "Owner");
                assertRefused(owner, "Owner.pets is lazy");
                assertRefused(
                        new Box(Collections.unmodifiableList((List<?>) at(owner, "pets"))), "Box.content is lazy");
                at(owner, "pets[0].notes + pets[0].doses.size() + pets[0].tricks.size()");
                assertRefused(owner, "Owner.pets[].visits is lazy");
            });
        }

        @Test
        void aPartialValueThrowsWhereItWasNotLoaded() {
            inSession(session -> {
                Object copy = copy(find(session, "Pet"), true);
                assertThat(at(copy, "name")).isEqualTo("Leo");
                assertThat(at(copy, "owner.id")).isEqualTo(1);
                for (String unloaded : List.of("owner.name", "visits.size()", "tricks.first()", "doses.size()")) {
                    assertUnloaded(copy, unloaded);
                    assertUnloaded(copy(copy, true), unloaded);
                }
                assertRefused(copy, "is lazy");
            });
        }

        @Test
        void anUnloadedPartMayStandAnywhere() {
            inSession(session -> {
                Object reference = session.getReference(Clinic.type("Vet", loader), 1);
                assertRefused(reference, "is lazy");
                assertUnloaded(copy(reference, true), "name");
                assertUnloaded(copy(List.of(reference), true), "[0].name");
                Object pets = Collections.unmodifiableList((List<?>) at(find(session, "Owner"), "pets"));
                assertUnloaded(copy(new Box(pets), true), "content.size()");
            });
        }

        @Test
        void nothingWithALiveSessionIsALocalValue() {
            Object detached = sessions.fromSession(session -> {
                Object owner = find(session, "Owner");
                Supplier<Object> captures = () -> owner;
                assertThat(writer.local(owner)).isNull();
                assertThat(writer.local(List.of(captures))).isNull();
                assertThat(Hibernate.isInitialized(at(owner, "pets"))).isFalse();
                return owner;
            });
            assertThat(writer.local(detached).immutable()).isFalse();
        }

        void inSession(Consumer<Session> work) {
            sessions.inSession(work);
        }

        Object find(Session session, String entity) {
            return session.find(Clinic.type(entity, loader), 1);
        }

        private Object loadedPet(Session session) {
            Object pet = find(session, "Pet");
            at(pet, "notes + visits.size() + tricks.size() + doses.size() + owner.name + owner.pets.size()");
            return pet;
        }

        /** Also checks that nothing was loaded, and that the object to keep has no session. */
        Object copy(Object value, boolean allowPartial) {
            long statements = sessions.getStatistics().getPrepareStatementCount();
            Value encoded = writer.encode(value, allowPartial);
            assertThat(encoded.object() == value).isFalse();
            assertThat(writer.local(encoded.object())).isNotNull();
            assertThat(sessions.getStatistics().getPrepareStatementCount()).isEqualTo(statements);
            return reader.copy(reader.strip(reader.decode(encoded.payload())));
        }

        private void assertRefused(Object value, String reason) {
            long statements = sessions.getStatistics().getPrepareStatementCount();
            assertThatExceptionOfType(UncacheableException.class)
                    .isThrownBy(() -> writer.encode(value))
                    .withMessageContainingAll(reason, "allow-partial-values");
            assertThat(sessions.getStatistics().getPrepareStatementCount()).isEqualTo(statements);
        }

        static void assertUnloaded(Object copy, String expression) {
            assertThatExceptionOfType(RuntimeException.class)
                    .as(expression)
                    .isThrownBy(() -> at(copy, expression))
                    .withStackTraceContaining(LazyInitializationException.class.getName());
        }

        /** The enhanced classes are not those that this test was compiled against. */
        static Object at(Object root, String expression) {
            return new SpelExpressionParser().parseExpression(expression).getValue(root);
        }
    }
}
