package io.nearcache.internal.codec;

import jakarta.persistence.Basic;
import jakarta.persistence.ElementCollection;
import jakarta.persistence.Embeddable;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToMany;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.MappedSuperclass;
import jakarta.persistence.OneToMany;
import jakarta.persistence.OrderColumn;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Consumer;
import lombok.Getter;
import lombok.Setter;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.annotations.SortNatural;
import org.hibernate.boot.registry.BootstrapServiceRegistryBuilder;
import org.hibernate.bytecode.enhance.spi.DefaultEnhancementContext;
import org.hibernate.bytecode.enhance.spi.Enhancer;
import org.hibernate.bytecode.internal.bytebuddy.BytecodeProviderImpl;
import org.hibernate.cfg.Configuration;
import org.springframework.beans.BeanUtils;
import org.springframework.util.ClassUtils;

/** A small database, whose entities are loaded either as they were compiled or enhanced by Hibernate. */
public final class Clinic {

    private static final List<String> ENTITIES = List.of("Owner", "Pet", "Vet", "Specialty");

    private Clinic() {}

    @Getter
    @Setter
    @MappedSuperclass
    public static class Named implements Serializable {
        @Id
        private Integer id;

        private String name;
    }

    @Entity(name = "Specialty")
    public static class Specialty extends Named {
        @Override
        public boolean equals(Object other) {
            return other instanceof Specialty that && getName().equals(that.getName());
        }

        @Override
        public int hashCode() {
            return Objects.hashCode(getName());
        }
    }

    @Getter
    @Entity(name = "Vet")
    public static class Vet extends Named {
        @ManyToMany(fetch = FetchType.EAGER)
        private Set<Specialty> specialties = new HashSet<>();
    }

    @Getter
    @Setter
    @Embeddable
    public static class Address {
        private String city = "Leeds";
    }

    @Getter
    @Entity(name = "Owner")
    public static class Owner extends Named {
        private Address address = new Address();

        @OneToMany(mappedBy = "owner")
        private List<Pet> pets = new ArrayList<>();
    }

    @Getter
    @Setter
    @Entity(name = "Pet")
    public static class Pet extends Named {
        @ManyToOne(fetch = FetchType.LAZY)
        private Owner owner;

        @Basic(fetch = FetchType.LAZY)
        private String notes;

        @ElementCollection
        @OrderColumn
        private List<String> visits = new ArrayList<>();

        @ElementCollection
        @SortNatural
        private SortedSet<String> tricks = new TreeSet<>();

        @ElementCollection
        private Map<String, Integer> doses = new HashMap<>();
    }

    public static class Rows implements Consumer<Session> {
        @Override
        public void accept(Session session) {
            Specialty surgery = named(new Specialty(), "surgery");
            Vet vet = named(new Vet(), "Helen");
            vet.getSpecialties().add(surgery);
            Owner owner = named(new Owner(), "Ada");
            Pet pet = named(new Pet(), "Leo");
            pet.setOwner(owner);
            pet.setNotes("shy");
            pet.getVisits().addAll(List.of("May", "April"));
            pet.getTricks().addAll(List.of("sit", "beg"));
            pet.getDoses().put("iron", 2);
            List.of(surgery, vet, owner, pet).forEach(session::persist);
        }

        private static <T extends Named> T named(T entity, String name) {
            entity.setId(1);
            entity.setName(name);
            return entity;
        }
    }

    @SuppressWarnings("unchecked") // It is Rows, of that loader.
    static SessionFactory open(ClassLoader loader, String database) {
        Configuration configuration = new Configuration(new BootstrapServiceRegistryBuilder()
                        .applyClassLoader(loader)
                        .build())
                .setProperty("hibernate.connection.url", "jdbc:h2:mem:" + database)
                .setProperty("hibernate.hbm2ddl.auto", "create")
                .setProperty("hibernate.generate_statistics", "true");
        ENTITIES.forEach(name -> configuration.addAnnotatedClass(type(name, loader)));
        SessionFactory sessions = configuration.buildSessionFactory();
        sessions.inTransaction((Consumer<Session>) BeanUtils.instantiateClass(type("Rows", loader)));
        return sessions;
    }

    static Class<?> type(String name, ClassLoader loader) {
        return ClassUtils.resolveClassName(Clinic.class.getName() + "$" + name, loader);
    }

    static ClassLoader enhancingLoader() {
        Enhancer enhancer = new BytecodeProviderImpl().getEnhancer(new DefaultEnhancementContext() {
            @Override
            public ClassLoader getLoadingClassLoader() {
                return Clinic.class.getClassLoader();
            }
        });
        return new OwnCopies(
                Clinic.class, (name, bytes) -> Objects.requireNonNullElse(enhancer.enhance(name, bytes), bytes));
    }
}
