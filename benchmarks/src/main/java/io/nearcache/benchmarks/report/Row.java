package io.nearcache.benchmarks.report;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;

/**
 * One line of a table, before it is measured.
 *
 * @param id what the patterns on the command line are matched against
 * @param measurement returns the figures by column
 */
public record Row(String id, String work, List<Target> targets, Supplier<Map<String, Figure>> measurement) {

    public static Row threaded(
            String id, String work, int threads, List<Target> targets, Supplier<Map<String, Figure>> measurement) {
        return new Row(
                id + "." + threads + "t", work + ", " + count(threads, "thread", "threads"), targets, measurement);
    }

    public static String count(int number, String one, String many) {
        return String.format(Locale.ROOT, "%,d %s", number, number == 1 ? one : many);
    }
}
