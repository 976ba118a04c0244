package io.nearcache.internal.codec.value.graph;

import io.nearcache.internal.codec.UncacheableException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The owners of each {@link CheckedField} in a value. A copy must hold the same in such a field, either at once or after its
 * accessor has been called. That tells a lazily computed cache from state that is lost.
 */
final class FieldCensus {

    /** @param outline what tells it from other instances of its class, and is the same in its copy */
    private record Owner(Object object, long outline, FieldPath path) {}

    private final ValueClasses classes;
    private final Map<CheckedField, List<Owner>> owners = new LinkedHashMap<>();

    FieldCensus(ValueClasses classes) {
        this.classes = classes;
    }

    void add(Object object, List<CheckedField> fields, long outline, FieldPath path) {
        Owner owner = new Owner(object, outline, path);
        fields.forEach(field ->
                owners.computeIfAbsent(field, none -> new ArrayList<>()).add(owner));
    }

    /** Returns which field of this original a copy lacks, or null if it has them all. */
    @Nullable
    UncacheableException faultOf(FieldCensus copy, Object root, boolean allowPartial) {
        for (CheckedField field : owners.keySet()) {
            List<Owner> copies = copy.owners.getOrDefault(field, List.of());
            boolean replaced = copies.isEmpty() && classes.traits(field.type()).replaces();
            List<Owner> changed =
                    replaced || (allowPartial && field.isTransient()) ? List.of() : changed(field, copies);
            if (!changed.isEmpty()) {
                FieldPath path = changed.get(0).path().to(field.field());
                return field.isTransient() ? Refusals.lost(root, path) : Refusals.passedOver(root, path);
            }
        }
        return null;
    }

    private List<Owner> changed(CheckedField field, List<Owner> copies) {
        List<Owner> changed = new ArrayList<>(owners.getOrDefault(field, List.of()));
        // This spares a look into what the whole application shares, such as a logger.
        removeMatched(changed, copies, object -> System.identityHashCode(field.get(object)));
        removeEqual(changed, copies, field);
        // Reading a copy may fill a cache that its original has not used yet.
        if (field.isTransient()
                && changed.stream().anyMatch(owner -> field.isUnset(owner.object()))
                && !field.isPreset()) {
            changed.removeIf(owner -> field.isUnset(owner.object()));
        }
        if (!changed.isEmpty() && changed.stream().noneMatch(owner -> isResource(field.get(owner.object())))) {
            field.accessors().forEach(accessor -> callOnAll(accessor, copies));
            removeEqual(changed, copies, field);
        }
        return changed;
    }

    private void removeEqual(List<Owner> originals, List<Owner> copies, CheckedField field) {
        StateDigest digest = new StateDigest(classes);
        removeMatched(originals, copies, object -> digest.of(field.get(object), field.depth()));
    }

    private static void removeMatched(List<Owner> originals, List<Owner> copies, ToLongFunction<Object> state) {
        if (!originals.isEmpty()) {
            Set<Long> copied = new HashSet<>();
            copies.forEach(copy -> copied.add(Census.mix(copy.outline(), state.applyAsLong(copy.object()))));
            originals.removeIf(
                    owner -> copied.contains(Census.mix(owner.outline(), state.applyAsLong(owner.object()))));
        }
    }

    /** An accessor would open another one, which nobody would close. */
    private static boolean isResource(@Nullable Object state) {
        return state instanceof AutoCloseable || state instanceof Executor || state instanceof Thread;
    }

    private static void callOnAll(Method accessor, List<Owner> copies) {
        try {
            for (Owner copy : copies) {
                accessor.invoke(copy.object());
            }
        } catch (ReflectiveOperationException needsWhatWasLost) {
            // The field stays as it is, and the comparison reports it.
        }
    }
}
