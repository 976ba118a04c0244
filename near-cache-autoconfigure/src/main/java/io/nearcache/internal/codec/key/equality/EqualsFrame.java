package io.nearcache.internal.codec.key.equality;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One call in a run of an {@code equals}. A value takes one place on the stack, whatever its size. Only a fresh copy is
 * changed, so a frame can be gone back to.
 */
record EqualsFrame(
        MethodCode code,
        int position,
        List<Object> stack,
        Map<Integer, Object> locals,
        @Nullable EqualsFrame caller) {

    /** Returns a copy that is at another instruction. */
    EqualsFrame at(int next) {
        return new EqualsFrame(code, next, new ArrayList<>(stack), new HashMap<>(locals), caller);
    }

    EqualsFrame push(Object value) {
        stack.add(value);
        return this;
    }

    Object pop() {
        return stack.remove(stack.size() - 1);
    }

    Object top() {
        return stack.get(stack.size() - 1);
    }

    List<Object> pop(int count) {
        List<Object> top = stack.subList(stack.size() - count, stack.size());
        List<Object> values = List.copyOf(top);
        top.clear();
        return values;
    }

    Object local(Object index) {
        return Objects.requireNonNull(locals.get((Integer) index));
    }

    boolean holds(Class<?> kind) {
        return stack.stream().anyMatch(kind::isInstance)
                || locals.values().stream().anyMatch(kind::isInstance);
    }

    void replace(Object before, Object after) {
        stack.replaceAll(value -> value.equals(before) ? after : value);
        locals.replaceAll((index, value) -> value.equals(before) ? after : value);
    }
}
