package io.nearcache.internal.spring;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The keys or tags that one call evicts. Each expression is asked before the method and after it, since the method may change
 * its arguments, as by giving an entity its id.
 */
final class EvictedKeys {

    private final Set<Object> keys = new LinkedHashSet<>();
    private final List<Runnable> afterMethod = new ArrayList<>();
    private final Consumer<RuntimeException> onFailure;
    private @Nullable Function<@Nullable Object, Collection<?>> ofResult;

    /** Set if an expression has given no answer: nobody knows what it would have been, and an evict must not be lost. */
    private boolean all;

    EvictedKeys(Consumer<RuntimeException> onFailure) {
        this.onFailure = onFailure;
    }

    synchronized void addOfArguments(Supplier<Collection<?>> expression) {
        boolean answered = ask(expression) == null;
        afterMethod.add(() -> {
            RuntimeException failure = ask(expression);
            if (!answered) {
                note(failure);
            }
        });
    }

    /** Adds a step that comes after the method, and may add further expressions. */
    synchronized void addAfterMethod(Runnable step) {
        afterMethod.add(step);
    }

    synchronized void addOfResult(Function<@Nullable Object, Collection<?>> expression) {
        ofResult = expression;
    }

    /** Adds what is known once the method has succeeded. */
    synchronized void finish(@Nullable Object result) {
        askArgumentsAgain();
        Function<@Nullable Object, Collection<?>> expression = ofResult;
        if (expression != null) {
            note(ask(() -> expression.apply(result)));
        }
    }

    synchronized void finishWithoutResult() {
        askArgumentsAgain();
        all |= ofResult != null;
    }

    synchronized boolean isAll() {
        return all;
    }

    synchronized List<Object> toList() {
        return List.copyOf(keys);
    }

    private void askArgumentsAgain() {
        // By index, since a step may add others.
        for (int i = 0; i < afterMethod.size(); i++) {
            afterMethod.get(i).run();
        }
    }

    private @Nullable RuntimeException ask(Supplier<Collection<?>> expression) {
        try {
            keys.addAll(expression.get());
            return null;
        } catch (RuntimeException e) {
            return e;
        }
    }

    private void note(@Nullable RuntimeException failure) {
        if (failure != null) {
            all = true;
            onFailure.accept(failure);
        }
    }
}
