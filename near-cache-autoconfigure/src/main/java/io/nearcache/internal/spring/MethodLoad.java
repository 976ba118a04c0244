package io.nearcache.internal.spring;

import io.nearcache.internal.engine.Load;
import io.nearcache.internal.engine.Loads;
import io.nearcache.internal.near.Hit;
import java.lang.reflect.Method;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;

/** Runs a {@code @Cacheable} method without {@code sync} after its misses. Spring then stores what this returns. */
final class MethodLoad {

    private final Method method;
    private final ReturnKind kind;
    private final List<ReadView> missed;

    MethodLoad(Method method, ReturnKind kind, List<ReadView> missed) {
        this.method = method;
        this.kind = kind;
        this.missed = missed;
    }

    @Nullable
    Object run(Supplier<@Nullable Object> method) {
        List<Load> loads = missed.stream().flatMap(ReadView::loadsOfCaller).toList();
        return runTracked(() -> Loads.track(loads, method));
    }

    private @Nullable Object runTracked(Supplier<@Nullable Object> proceed) {
        ReadView first = missed.stream()
                .filter(view -> view.openMisses().stream().anyMatch(Miss::mayFallBack))
                .findFirst()
                .orElse(null);
        if (first == null) {
            return proceed.get();
        }
        Miss miss = first.openMisses().get(0);
        Hit current = miss.answerAtOnce();
        ValueWrapper answer = current == null ? null : first.translate(current);
        if (answer != null
                && missed.stream()
                        .allMatch(view -> view.leaveCaller(miss.cache().engine()))) {
            refresh(miss, proceed);
            return Results.of(method, answer.get());
        }
        try {
            Object result = proceed.get();
            if (kind == ReturnKind.PLAIN) {
                answered(missed);
                return result;
            }
            return Results.recover(
                    method, result, () -> answered(missed), failure -> Miss.fallBackLater(List.of(miss), failure)
                            .thenApply(last -> takeOver(first, last)));
        } catch (Exception failure) {
            ValueWrapper last = takeOver(first, Miss.fallBack(List.of(miss), failure));
            if (last == null) {
                throw failure;
            }
            return Results.of(method, last.get());
        }
    }

    /** Returns the last value, if there is one, and keeps Spring from storing it as a new one. */
    private @Nullable ValueWrapper takeOver(ReadView view, List<Hit> last) {
        missed.forEach(each -> each.detach().endLoads(Load::abandon));
        return last.isEmpty() ? null : view.translate(last.get(0));
    }

    private void refresh(Miss due, Supplier<@Nullable Object> proceed) {
        List<ReadView> detached = missed.stream().map(ReadView::detach).toList();
        due.cache()
                .refreshes()
                .run(
                        () -> missed.stream().allMatch(ReadView::keyStillHolds)
                                && detached.stream()
                                        .flatMap(view -> view.openMisses().stream())
                                        .allMatch(Miss::isForThisThread),
                        () -> Results.toFuture(method, proceed.get()).thenAccept(result -> fill(detached, result)),
                        () -> detached.forEach(view -> view.endLoads(Load::abandon)));
    }

    private static void fill(List<ReadView> views, @Nullable Object result) {
        answered(views);
        views.stream()
                .filter(view -> !(view.context instanceof Operation operation) || operation.mayCache(result))
                .forEach(view -> view.fill(result));
    }

    /** Spring does not tell a cache that {@code unless} held. */
    private static void answered(List<ReadView> views) {
        views.forEach(view -> view.openMisses().forEach(miss -> miss.load().answered()));
    }
}
