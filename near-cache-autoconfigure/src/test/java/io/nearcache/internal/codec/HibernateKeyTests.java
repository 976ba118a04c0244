package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.internal.codec.key.HibernateKeys;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.codec.key.equality.MethodCode;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToMany;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import lombok.EqualsAndHashCode;
import org.hibernate.Hibernate;
import org.hibernate.SessionFactory;
import org.hibernate.bytecode.enhance.spi.DefaultEnhancementContext;
import org.hibernate.bytecode.internal.bytebuddy.BytecodeProviderImpl;
import org.hibernate.cfg.Configuration;
import org.hibernate.proxy.HibernateProxy;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.springframework.core.OverridingClassLoader;
import org.springframework.data.jpa.domain.AbstractPersistable;
import org.springframework.test.util.ReflectionTestUtils;
import org.springframework.util.ClassUtils;

class HibernateKeyTests {

    private static SessionFactory sessions;

    private final KeyCodec codec = new KeyCodec();

    @Entity(name = "Shop")
    public static class Shop {
        @Id
        Long id = 1L;

        @ManyToMany
        Set<Brand> brands = new HashSet<>();

        public Long getId() {
            return id;
        }

        @Override
        public boolean equals(Object other) {
            return this == other || (other instanceof Shop shop && id != null && id.equals(shop.getId()));
        }

        @Override
        public int hashCode() {
            return 1;
        }
    }

    @Entity(name = "Brand")
    public static class Brand {
        @Id
        Long id = 1L;

        public Long getId() {
            return id;
        }

        @Override
        @SuppressWarnings({"EqualsUnsafeCast", "EqualsGetClass"}) // As JPA Buddy writes it.
        public final boolean equals(Object other) {
            if (other == null) {
                return false;
            }
            Class<?> theirs = other instanceof HibernateProxy proxy
                    ? proxy.getHibernateLazyInitializer().getPersistentClass()
                    : other.getClass();
            Class<?> ours = this instanceof HibernateProxy proxy
                    ? proxy.getHibernateLazyInitializer().getPersistentClass()
                    : getClass();
            return ours == theirs && getId() != null && Objects.equals(getId(), ((Brand) other).getId());
        }

        @Override
        public final int hashCode() {
            return 1;
        }
    }

    @Entity(name = "Country")
    public static class Country {
        @Id
        Long id = 1L;

        String code = "fr";

        public String getCode() {
            return code;
        }

        @Override
        @SuppressWarnings("EqualsUnsafeCast")
        public boolean equals(Object other) {
            return other != null
                    && Hibernate.getClass(this) == Hibernate.getClass(other)
                    && Objects.equals(code, ((Country) other).getCode());
        }

        @Override
        public int hashCode() {
            return 1;
        }
    }

    @Entity(name = "Mall")
    @EqualsAndHashCode
    public static class Mall {
        @Id
        Long id = 1L;

        @ManyToMany
        Set<Shop> shops = new HashSet<>();
    }

    @Entity(name = "Street")
    public static class Street {
        @Id
        Long id = 1L;

        @ManyToMany
        Set<Shop> shops = new HashSet<>();
    }

    @Entity(name = "Receipt")
    public static class Receipt extends AbstractPersistable<Long> {}

    @Entity(name = "Payment")
    public static class Payment extends AbstractPersistable<Long> {}

    @Entity(name = "Refund")
    public static class Refund extends Payment {}

    @BeforeAll
    static void fillTheDatabase() {
        sessions = new Configuration()
                .addAnnotatedClasses(Shop.class, Brand.class, Country.class, Mall.class, Street.class, Receipt.class)
                .addAnnotatedClasses(Payment.class, Refund.class)
                .setProperty("hibernate.connection.url", "jdbc:h2:mem:keys")
                .setProperty("hibernate.hbm2ddl.auto", "create")
                .buildSessionFactory();
        sessions.inTransaction(session -> List.of(
                        new Shop(), new Brand(), new Country(), new Mall(), new Street(), new Receipt(), new Refund())
                .forEach(session::persist));
    }

    @AfterAll
    static void closeTheDatabase() {
        sessions.close();
    }

    @Test
    void aProxyCountsAsItsEntityAndStaysUnloaded() {
        for (Class<?> type : List.of(Shop.class, Brand.class, Receipt.class)) {
            Key entity = codec.encode(sessions.fromSession(session -> session.find(type, 1L)));
            assertThat(entity.isLocal()).as("%s", entity.whyLocal()).isFalse();
            sessions.inSession(session -> {
                Object proxy = session.getReference(type, 1L);
                assertThat(codec.encode(proxy)).isEqualTo(entity);
                assertThat(codec.encode(session.getReference(type, 2L))).isNotEqualTo(entity);
                assertThat(Hibernate.isInitialized(proxy)).isFalse();
                Hibernate.initialize(proxy);
                assertThat(codec.encode(proxy)).isEqualTo(entity);
            });
        }
    }

    @Test
    void aCollectionThatEqualsDoesNotReadStaysUnloaded() {
        sessions.inSession(session -> {
            Shop shop = session.find(Shop.class, 1L);
            Street street = session.find(Street.class, 1L);
            assertThat(codec.encode(shop).isLocal()).isFalse();
            assertThat(codec.encode(street).whyLocal().explanation()).contains("field shops", "lazy collection");
            assertThat(List.of(shop.brands, street.shops)).noneMatch(Hibernate::isInitialized);
        });
    }

    @Test
    void whatEqualsWouldLoadIsLoadedAndIsLocalIfItCannotBe() {
        sessions.inSession(session -> {
            assertThat(codec.encode(session.getReference(Country.class, 1L))).isEqualTo(codec.encode(new Country()));
            assertThat(codec.encode(session.find(Mall.class, 1L))).isEqualTo(codec.encode(new Mall()));
        });
        Object proxy = sessions.fromSession(session -> session.getReference(Country.class, 1L));
        Object mall = sessions.fromSession(session -> session.find(Mall.class, 1L));
        assertThat(codec.encode(proxy).whyLocal().type()).isEqualTo(Country.class);
        assertThat(codec.encode(mall).isLocal()).isTrue();
    }

    @Test
    void aProxyOfASuperclassCountsAsItsEntity() {
        Key refund = codec.encode(sessions.fromSession(session -> session.find(Refund.class, 1L)));
        sessions.inSession(session -> assertThat(codec.encode(session.getReference(Payment.class, 1L)))
                .isEqualTo(refund));
    }

    @Test
    void anUnsavedEntityIsLocal() {
        Receipt unsaved = new Receipt();
        assertThat(codec.encode(unsaved)).isEqualTo(codec.encode(unsaved)).isNotEqualTo(codec.encode(new Receipt()));
    }

    @Test
    void anEnhancedEntityCountsAsThePlainOne() throws Exception {
        String name = Shop.class.getName();
        byte[] enhanced;
        try (InputStream plain = Shop.class.getResourceAsStream(ClassUtils.getClassFileName(Shop.class))) {
            enhanced = new BytecodeProviderImpl()
                    .getEnhancer(new DefaultEnhancementContext())
                    .enhance(name, plain.readAllBytes());
        }
        ClassLoader loader = new OverridingClassLoader(getClass().getClassLoader()) {
            @Override
            protected boolean isEligibleForOverriding(String className) {
                return className.equals(name);
            }

            @Override
            protected InputStream openStreamForClass(String className) {
                return new ByteArrayInputStream(enhanced);
            }

            @Override
            public InputStream getResourceAsStream(String resource) {
                return resource.endsWith("$Shop.class")
                        ? openStreamForClass(name)
                        : super.getResourceAsStream(resource);
            }
        };
        Object shop = loader.loadClass(name).getConstructor().newInstance();
        assertThat(MethodCode.ofEquals(shop.getClass()).references())
                .anyMatch(reference -> reference.name().startsWith(HibernateKeys.READ_PREFIX));
        assertThat(codec.encode(shop)).isEqualTo(codec.encode(new Shop()));
        ReflectionTestUtils.setField(shop, "id", 2L);
        assertThat(codec.encode(shop)).isNotEqualTo(codec.encode(new Shop()));
    }
}
