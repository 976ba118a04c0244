package io.nearcache.internal.codec.key;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.key.KeyShape.Compared;
import io.nearcache.internal.codec.key.KeyShape.Opaque;
import io.nearcache.internal.codec.key.KeyShape.Unique;
import io.nearcache.internal.codec.key.equality.EqualsProof;
import io.nearcache.internal.codec.key.equality.Families;
import io.nearcache.internal.codec.key.equality.OwnCode;
import io.nearcache.internal.codec.key.equality.StoredHashes;
import java.lang.reflect.Field;
import java.lang.reflect.Proxy;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Decides the {@link KeyShape} of a class. In doubt it is one that makes the key local, which is always correct. */
final class KeyShapes {

    private static final String TOKEN = "org.springframework.security.authentication.AbstractAuthenticationToken";

    private KeyShapes() {}

    static KeyShape of(Class<?> type) {
        try {
            return decide(type);
        } catch (LinkageError | TypeNotPresentException | IllegalStateException missingClass) {
            return new Opaque("refers to a class that cannot be loaded");
        }
    }

    private static KeyShape decide(Class<?> type) {
        if (HibernateKeys.isProxy(type)) {
            return new KeyShape.EntityProxy();
        }
        if (HibernateKeys.isCollection(type) && PartWriter.isContainer(type)) {
            return new KeyShape.LazyCollection();
        }
        Class<?> owner = KeyClasses.ownerOfEquals(type);
        if (type.isHidden() || Proxy.isProxyClass(type) || type.getName().contains("$$SpringCGLIB")) {
            String cause = type.isHidden() ? "is a lambda" : "is a proxy";
            return owner == Object.class ? new Unique(cause) : new Opaque(cause);
        }
        if (PartWriter.isContainer(type) && KeyCollections.keepsContract(type)) {
            return new KeyShape.Container();
        }
        if (owner == Object.class) {
            return withoutEquals(type);
        }
        KeyShape known = KnownKeys.of(type, owner);
        if (known != null) {
            return known;
        }
        if (Classes.isJdk(owner)) {
            return new Opaque("is or extends a JDK class with no stable form");
        }
        if (type.isRecord() && DirectRecords.hasGeneratedEquals(type)) {
            return compared(
                    type,
                    true,
                    KeyClasses.fieldsInOrder(type).stream().map(KeyField::of).toList());
        }
        return proven(type);
    }

    private static KeyShape proven(Class<?> type) {
        if (comparesCredentials(type)) {
            return new Opaque("has an equals that compares credentials, which must not reach the cluster");
        }
        EqualsProof.Result proof = EqualsProof.of(type);
        if (proof == null) {
            return new Opaque("has an equals that does more than compare fields", sibling(type));
        }
        Class<?> family = proof.family();
        if (family == null) {
            return new Unique("equals only itself");
        }
        if (proof.fields().stream().anyMatch(field -> StoredHashes.isHash(field.member()))) {
            return new Opaque(
                    "has an equals that compares a stored hash code, which may differ between JVMs", sibling(type));
        }
        return compared(family, proof.exact(), proof.fields());
    }

    private static boolean comparesCredentials(Class<?> type) {
        return KeyClasses.isA(type, TOKEN)
                && OwnCode.ofEquals(type).references().stream()
                        .anyMatch(used -> used.owner().replace('/', '.').equals(TOKEN)
                                && used.name().equals("getCredentials"));
    }

    private static @Nullable Compared sibling(Class<?> type) {
        EqualsProof.Result guess = Families.guess(type);
        return guess != null
                        && guess.family() != null
                        && compared(guess.family(), false, guess.fields()) instanceof Compared shape
                ? shape
                : null;
    }

    /** Returns the shape of a class whose instances equal those of a family that agree in these fields. */
    static KeyShape compared(Class<?> family, boolean exact, List<KeyField> fields) {
        if (family.isAnonymousClass()) {
            return new Opaque("is an anonymous class, whose name changes from build to build");
        }
        if (!fields.stream().allMatch(KeyField::trySetAccessible)) {
            return new Opaque("is in a module that does not open its package");
        }
        return new Compared(family.getName(), exact, fields);
    }

    private static KeyShape withoutEquals(Class<?> type) {
        List<Field> fields = Classes.instanceFields(type);
        if (!isPlainData(type) || !fields.stream().allMatch(Field::trySetAccessible)) {
            return new Unique("has no equals, and no fields that could stand for it");
        }
        return new KeyShape.Plain(fields.stream().map(KeyField::of).toList());
    }

    private static boolean isPlainData(Class<?> type) {
        return !Classes.storedFields(type).isEmpty()
                && Classes.isStateless(Classes.jdkBase(type))
                && !type.isAnonymousClass()
                && !PartWriter.isContainer(type)
                && !AutoCloseable.class.isAssignableFrom(type)
                && !HibernateKeys.isManaged(type);
    }
}
