package io.nearcache.benchmarks.report;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.List;
import java.util.Locale;
import org.openjdk.jmh.util.ListStatistics;
import org.openjdk.jmh.util.Statistics;

/**
 * A measured mean.
 *
 * @param error half the width of its 95% confidence interval, or NaN if it was measured once
 */
public record Figure(double value, double error, String unit) {

    private static final double CONFIDENCE = 0.95;
    private static final MathContext DIGITS = new MathContext(3);

    public static Figure exact(double value, String unit) {
        return new Figure(value, Double.NaN, unit);
    }

    public static Figure of(Statistics samples, String unit) {
        return new Figure(samples.getMean(), samples.getMeanErrorAt(CONFIDENCE), unit);
    }

    public static Figure of(List<Double> samples, String unit) {
        return of(
                new ListStatistics(
                        samples.stream().mapToDouble(Double::doubleValue).toArray()),
                unit);
    }

    /** Returns the value to three digits, with its unit. */
    String brief() {
        return format(value, decimals()) + " " + unit;
    }

    /** Returns the value to three digits, with its error and its unit. */
    public String full() {
        return Double.isNaN(error)
                ? brief()
                : format(value, decimals()) + " ± " + format(error, decimals()) + " " + unit;
    }

    private int decimals() {
        if (value == Math.rint(value) && Double.isNaN(error)) {
            return 0;
        }
        BigDecimal rounded = BigDecimal.valueOf(value).round(DIGITS);
        return Math.max(0, DIGITS.getPrecision() - (rounded.precision() - rounded.scale()));
    }

    private static String format(double number, int decimals) {
        return String.format(
                Locale.ROOT,
                "%,." + decimals + "f",
                BigDecimal.valueOf(number).setScale(decimals, RoundingMode.HALF_UP));
    }
}
