package io.nearcache.internal.codec.key;

import io.nearcache.internal.codec.ByteWriter;
import io.nearcache.internal.codec.UncacheableException;
import io.nearcache.internal.codec.key.KeyShape.Compared;
import io.nearcache.internal.codec.key.KeyShape.Plain;
import io.nearcache.internal.codec.key.OpaqueParts.ByEquals;
import io.nearcache.internal.codec.key.OpaqueParts.ByIdentity;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.ByteBuffer;
import java.util.AbstractMap.SimpleImmutableEntry;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/** Writes one key by what its {@code equals} compares, and sets aside the parts that have no stable form. */
final class KeyWriter extends PartWriter {

    private static final List<Object> DEFAULTS = List.of(false, '\0', (byte) 0, (short) 0, 0, 0L, 0f, 0d);

    private final List<Object> opaque = new ArrayList<>();
    private final List<ByIdentity> weak = new ArrayList<>();
    private final List<String> fieldPath = new ArrayList<>();
    private final boolean writesStandIns;
    private @Nullable Locality locality;
    private boolean hasStandIn;

    /** Whether a part is held by its identity although another object may equal it. */
    private boolean incomparable;

    private boolean insidePlain;

    /** The members of the innermost set or map that is being written. */
    private List<Member> members = List.of();

    private KeyWriter(KeyClasses classes, Object key, boolean writesStandIns) {
        super(classes, key);
        this.writesStandIns = writesStandIns;
    }

    /** Returns the key, with a direct form only if it is a common scalar. */
    static Key write(Object key, KeyClasses classes) {
        return new KeyWriter(classes, key, false).whole(key);
    }

    private Key whole(Object key) {
        try {
            part(key);
        } catch (UncacheableException pastLimit) {
            throw pastLimit;
        } catch (RuntimeException | LinkageError failure) {
            throw new UncacheableException(
                    "A key of " + key.getClass().getTypeName() + " threw "
                            + failure.getClass().getName() + " while it was read. " + KeyFormat.FIX,
                    false,
                    null);
        }
        if (locality == null) {
            return new Key(out.from(0), KeyCodec.isCommonScalar(key) ? key : null);
        }
        reserve(1);
        byte[] outline = ByteWriter.join(new byte[] {KeyFormat.VERSION, KeyFormat.OUTLINE}, out.from(1));
        Key twin = hasStandIn ? twinOf(key) : null;
        return new Key(outline, null, new OpaqueParts(opaque, weak, locality, twin, incomparable));
    }

    private @Nullable Key twinOf(Object key) {
        try {
            Key twin = new KeyWriter(classes, key, true).whole(key);
            return twin.isLocal() ? twin : new Key(twin.bytes(), KeyReader.direct(twin.bytes(), classes));
        } catch (UncacheableException neverCached) {
            return null;
        }
    }

    @Override
    void composite(Object part) {
        KeyShape shape = classes.shape(part.getClass());
        if (containsItself(part)) {
            unreadable(part, "contains itself");
        } else if (shape instanceof KeyShape.Container) {
            elementsOrOpaque(part);
        } else if (shape instanceof Compared compared) {
            compared(part, compared);
        } else if (shape instanceof Plain plain) {
            plain(part, plain);
        } else {
            special(part, shape);
        }
    }

    private void special(Object part, KeyShape shape) {
        if (shape instanceof KeyShape.Known known) {
            List<?> parts = known.partsOf(part);
            if (parts == null) {
                byEquals(part, "has no stable form");
            } else {
                sequence(known.name(), parts);
            }
        } else if (shape instanceof KeyShape.Replaced replaced) {
            part(replaced.replacement().apply(part));
        } else if (shape instanceof KeyShape.Opaque unknown) {
            opaque(part, unknown);
        } else if (shape instanceof KeyShape.Unique unique) {
            constantOrIdentity(part, unique.cause());
        } else if (shape instanceof KeyShape.EntityProxy) {
            entityProxy(part);
        } else if (!insidePlain && HibernateKeys.hasElements(part)) {
            elementsOrOpaque(part);
        } else {
            unreadable(part, "is a lazy collection");
        }
    }

    private void elementsOrOpaque(Object part) {
        if (KeyCollections.hasOwnEquality(part)) {
            byEquals(part, "does not compare its elements by their equals");
        } else {
            container(part);
        }
    }

    private void compared(Object part, Compared shape) {
        List<@Nullable Object> values = new ArrayList<>(shape.fields().size());
        for (KeyField field : shape.fields()) {
            Object value;
            try {
                value = field.read(part);
            } catch (RuntimeException detached) {
                unreadable(
                        part, "cannot give its " + field.name() + ", such as a lazy attribute that cannot be loaded");
                return;
            }
            if (field.equalsNothing(value)) {
                byIdentity(part, "equals no other object with its present " + field.name());
                return;
            }
            values.add(value);
        }
        object(shape.name(), shape.fields(), values);
    }

    private void object(String name, List<KeyField> fields, List<? extends @Nullable Object> values) {
        out.varint(KeyFormat.OBJECT).text(name).varint(fields.size());
        for (int i = 0; i < fields.size(); i++) {
            KeyField field = fields.get(i);
            Object value = values.get(i);
            out.text(field.name());
            fieldPath.add(field.name());
            if (value != null && field.comparesIdentity(value)) {
                constantOrIdentity(value, "is compared by its identity");
            } else {
                part(value);
            }
            fieldPath.remove(fieldPath.size() - 1);
        }
    }

    private void plain(Object part, Plain shape) {
        List<KeyField> fields = new ArrayList<>(shape.fields().size());
        List<@Nullable Object> values = new ArrayList<>(shape.fields().size());
        for (KeyField field : shape.fields()) {
            Object value = field.read(part);
            if (!isUnsetTransient((Field) field.member(), value)) {
                fields.add(field);
                values.add(value);
            }
        }
        if (insidePlain) {
            object(part.getClass().getName(), fields, values);
            return;
        }
        int start = out.size();
        int depth = fieldPath.size();
        insidePlain = true;
        try {
            object(part.getClass().getName(), fields, values);
            insidePlain = false;
        } catch (OpaqueInsidePlain found) {
            insidePlain = false;
            discard(start);
            fieldPath.subList(depth, fieldPath.size()).clear();
            byIdentity(part, "has no equals");
        }
    }

    private static boolean isUnsetTransient(Field field, @Nullable Object value) {
        return Modifier.isTransient(field.getModifiers())
                && (value == null || (field.getType().isPrimitive() && DEFAULTS.contains(value)));
    }

    private void entityProxy(Object proxy) {
        Class<?> type = HibernateKeys.entityClass(proxy);
        if (HibernateKeys.isUnloaded(proxy)
                && classes.shape(type) instanceof Compared shape
                && shape.fields().size() == 1
                && HibernateKeys.isId(shape.fields().get(0).member())
                && !(shape.exact() && HibernateKeys.isOfSubclass(proxy))) {
            object(shape.name(), shape.fields(), List.of(HibernateKeys.id(proxy)));
            return;
        }
        Object entity =
                insidePlain || KeyClasses.ownerOfEquals(type) == Object.class ? null : HibernateKeys.entity(proxy);
        if (entity == null) {
            byIdentity(proxy, "is a Hibernate proxy whose entity is not equal by its id");
        } else {
            part(entity);
        }
    }

    /** Members that are opaque have no order, so a set or map that has one is one opaque part: a bag of its members. */
    @Override
    void unordered(int tag, Object[] elements) {
        int start = out.size();
        List<Member> outer = members;
        List<Member> own = new ArrayList<>(elements.length);
        members = own;
        try {
            super.unordered(tag, elements);
        } finally {
            members = outer;
        }
        if (locality != null && own.stream().anyMatch(member -> !member.opaque().isEmpty())) {
            Map<Member, Integer> bag = new HashMap<>();
            own.forEach(member -> bag.merge(member, 1, Integer::sum));
            discard(start);
            out.varint(KeyFormat.OPAQUE);
            opaque.add(List.of(tag, bag));
        }
    }

    @Override
    byte[] member(int tag, @Nullable Object element) {
        int first = opaque.size();
        // The entries of a map may be of any class, with any equals.
        Object plain = tag == KeyFormat.MAP && element instanceof Map.Entry<?, ?> entry
                ? new SimpleImmutableEntry<>(entry)
                : element;
        byte[] bytes = super.member(tag, plain);
        List<Object> parts = opaque.subList(first, opaque.size());
        members.add(new Member(ByteBuffer.wrap(bytes), List.copyOf(parts)));
        parts.clear();
        return bytes;
    }

    private void constantOrIdentity(Object part, String cause) {
        String name = classes.constantName(part);
        if (name == null) {
            byIdentity(part, cause);
        } else {
            out.varint(KeyFormat.ENUM).text(part.getClass().getName()).text(name);
        }
    }

    private void opaque(Object part, KeyShape.Opaque shape) {
        Compared sibling = insidePlain ? null : shape.sibling();
        if (sibling != null && writesStandIns) {
            compared(part, sibling);
        } else {
            hasStandIn |= sibling != null;
            byEquals(part, shape.cause());
        }
    }

    private void byEquals(Object part, String cause) {
        Object comparable = insidePlain ? null : NamedUrls.in(part, classes);
        Object standIn = comparable == null ? null : StandIns.of(comparable, classes);
        if (standIn != null && writesStandIns) {
            part(standIn);
            return;
        }
        hasStandIn |= standIn != null;
        placeholder(part, cause);
        ByEquals held = comparable == null ? null : ByEquals.of(comparable);
        if (held == null) {
            incomparable = true;
            holdWeakly(part);
        } else {
            opaque.add(held);
        }
    }

    private void unreadable(Object part, String cause) {
        byIdentity(part, cause);
        incomparable = true;
    }

    private void byIdentity(Object part, String cause) {
        placeholder(part, cause);
        holdWeakly(part);
    }

    /** Its scalar fields count too, so that an object that is changed and passed again gives a miss. */
    private void holdWeakly(Object part) {
        ByIdentity reference = new ByIdentity(part);
        weak.add(reference);
        opaque.add(reference);
        if (classes.shape(part.getClass()) instanceof Plain shape) {
            for (KeyField field : shape.fields()) {
                Object value = ReflectionUtils.getField((Field) field.member(), part);
                boolean immutable = value instanceof Enum<?> || (value != null && KeyScalar.isDirect(value.getClass()));
                opaque.add(immutable ? Objects.requireNonNull(value) : List.of());
            }
        }
    }

    private void placeholder(Object part, String cause) {
        if (locality == null) {
            locality = Locality.of(path.get(0), fieldPath, part, cause);
        }
        if (insidePlain) {
            throw new OpaqueInsidePlain();
        }
        out.varint(KeyFormat.OPAQUE);
    }

    private record Member(ByteBuffer bytes, List<Object> opaque) {}

    /** Ends the walk through an object that has no {@code equals}, which may reach a whole application. */
    private static final class OpaqueInsidePlain extends RuntimeException {

        private static final long serialVersionUID = 1L;

        OpaqueInsidePlain() {
            super(null, null, false, false);
        }
    }
}
