package io.nearcache.benchmarks.lab;

import io.nearcache.benchmarks.report.Figure;
import io.nearcache.benchmarks.subject.Instance;
import io.nearcache.benchmarks.support.Waits;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** Measures contenders in turns, so that a drift of the machine hits them alike. */
public final class Rounds {

    /** Lets one contender's background work end before the next one's turn. */
    private static final Duration REST = Duration.ofMillis(10);

    private static final Duration CONCURRENCY_WINDOW = Duration.ofMillis(100);

    private Rounds() {}

    /** Returns each contender's samples. Those of the first rounds are dropped, and each round starts with another. */
    public static <C, S> List<List<S>> take(List<C> contenders, int dropped, int kept, Function<C, S> turn) {
        List<List<S>> samples = new ArrayList<>();
        contenders.forEach(unused -> samples.add(new ArrayList<>()));
        for (int round = 0; round < dropped + kept; round++) {
            for (int i = 0; i < contenders.size(); i++) {
                int next = (round + i) % contenders.size();
                rest();
                S sample = turn.apply(contenders.get(next));
                if (round >= dropped) {
                    samples.get(next).add(sample);
                }
            }
        }
        return samples;
    }

    /** Returns each instance's mean under the name of its subject. */
    public static Map<String, Figure> compare(
            List<Instance> instances, int dropped, int kept, String unit, ToDoubleFunction<Instance> turn) {
        List<List<Double>> samples = take(instances, dropped, kept, turn::applyAsDouble);
        Map<String, Figure> figures = new LinkedHashMap<>();
        for (int i = 0; i < instances.size(); i++) {
            figures.put(instances.get(i).subject().label(), Figure.of(samples.get(i), unit));
        }
        return figures;
    }

    /** Waits until client and member have left the slower mode that a bulk call puts them in. */
    public static void restAfterBulkCall() {
        Waits.pause(CONCURRENCY_WINDOW.plus(REST));
    }

    static void rest() {
        Waits.pause(REST);
    }

    /** Returns the mean time of a call in microseconds, when the threads share the calls between them. */
    public static double latency(int threads, int calls, IntConsumer call) {
        return seconds(threads, calls, call) * 1e6 * threads / calls;
    }

    /** Work that is left to the background counts, and does not spill into another subject's turn. */
    public static double secondsUntilSettled(
            Instance instance, String cache, int threads, List<Object> keys, Consumer<Object> call) {
        long start = System.nanoTime();
        seconds(threads, keys.size(), i -> call.accept(keys.get(i)));
        instance.settle(cache, keys.get(keys.size() - 1));
        return (System.nanoTime() - start) / 1e9;
    }

    public static double seconds(int threads, int calls, IntConsumer call) {
        AtomicInteger next = new AtomicInteger();
        Runnable caller = () -> {
            for (int i = next.getAndIncrement(); i < calls; i = next.getAndIncrement()) {
                call.accept(i);
            }
        };
        long start = System.nanoTime();
        IntStream.range(0, threads)
                .mapToObj(unused -> CompletableFuture.runAsync(caller, task -> new Thread(task).start()))
                .toList()
                .forEach(CompletableFuture::join);
        return (System.nanoTime() - start) / 1e9;
    }
}
