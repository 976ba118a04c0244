package io.nearcache.jdbc.differential;

import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The random choices of one run. */
final class Dice {

    private final Random random;

    Dice(long seed) {
        this.random = new Random(seed * 0x9E3779B97F4A7C15L);
    }

    int below(int bound) {
        return random.nextInt(bound);
    }

    boolean oneIn(int count) {
        return below(count) == 0;
    }

    <T> T of(List<T> choices) {
        return choices.get(below(choices.size()));
    }

    String of(String... choices) {
        return of(List.of(choices));
    }

    /** Returns from one to this many results, with commas between them. */
    String several(int most, Supplier<String> each) {
        return Stream.generate(each).limit(1 + below(most)).collect(Collectors.joining(", "));
    }
}
