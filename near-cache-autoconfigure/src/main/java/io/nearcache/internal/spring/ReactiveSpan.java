package io.nearcache.internal.spring;

import io.nearcache.internal.engine.EventLoops;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.reactive.TransactionContext;
import org.springframework.transaction.reactive.TransactionSynchronization;
import org.springframework.transaction.reactive.TransactionSynchronizationManager;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.ContextView;

/** Ties {@link Buffers} to one of Spring's reactive transactions. This is loaded only if those are there. */
final class ReactiveSpan implements TransactionSynchronization {

    private final Buffers buffers;

    private ReactiveSpan(boolean readOnly) {
        // No read finds this transaction, so its writes keep their keys from being served from the start.
        this.buffers = new Buffers(readOnly, false);
        buffers.beforeCommit();
    }

    /** Returns a publisher that reports the transaction of each subscriber, or that it has none. */
    static Object atStart(Object publisher, Consumer<@Nullable Buffers> start) {
        return Publishers.transform(
                publisher,
                mono -> Mono.deferContextual(context -> mono.doFirst(() -> start.accept(buffersOf(context)))),
                flux -> Flux.deferContextual(context -> flux.doFirst(() -> start.accept(buffersOf(context)))));
    }

    private static @Nullable Buffers buffersOf(ContextView context) {
        TransactionSynchronizationManager manager = context.<TransactionContext>getOrEmpty(TransactionContext.class)
                .map(TransactionSynchronizationManager::new)
                .filter(each -> each.isActualTransactionActive() && each.isSynchronizationActive())
                .orElse(null);
        if (manager == null) {
            return null;
        }
        for (TransactionSynchronization each : manager.getSynchronizations()) {
            if (each instanceof ReactiveSpan span) {
                return span.buffers.hasEnded() ? null : span.buffers;
            }
        }
        ReactiveSpan span = new ReactiveSpan(manager.isCurrentTransactionReadOnly());
        manager.registerSynchronization(span);
        return span.buffers;
    }

    @Override
    public Mono<Void> beforeCommit(boolean readOnly) {
        return offEventLoop(buffers::beforeCommit);
    }

    @Override
    public Mono<Void> afterCommit() {
        return offEventLoop(() -> buffers.end(true));
    }

    @Override
    public Mono<Void> afterCompletion(int status) {
        return offEventLoop(() -> buffers.end(status == STATUS_COMMITTED));
    }

    private Mono<Void> offEventLoop(Runnable step) {
        return Mono.defer(() -> {
            Mono<Void> task = Mono.fromRunnable(step);
            return buffers.hasWrites() && EventLoops.isCurrentThread()
                    ? task.subscribeOn(Schedulers.boundedElastic())
                    : task;
        });
    }
}
