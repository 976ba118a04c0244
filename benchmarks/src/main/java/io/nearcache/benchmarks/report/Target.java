package io.nearcache.benchmarks.report;

import io.nearcache.benchmarks.subject.Subject;
import java.math.BigDecimal;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

/** What Near Cache aims for in a row, as a bound on a figure, or on the ratio of its own to that in another column. */
public record Target(Kind kind, double bound, String column) {

    public static Target atMost(double ratio, Subject peer) {
        return atMost(ratio, peer.label());
    }

    public static Target atMost(double ratio, String column) {
        return new Target(Kind.AT_MOST, ratio, column);
    }

    public static Target atLeast(double ratio, String column) {
        return new Target(Kind.AT_LEAST, ratio, column);
    }

    public static Target fasterBy(double factor, Subject peer) {
        return new Target(Kind.FASTER, factor, peer.label());
    }

    public static Target under(double bound, String column) {
        return new Target(Kind.UNDER, bound, column);
    }

    public static Target roundsToZero(String column) {
        return new Target(Kind.ZERO, 0, column);
    }

    /** Says what was reached and what was wanted, in bold if the means miss the target. */
    public String verdict(Map<String, Figure> figures) {
        double ours =
                Objects.requireNonNull(figures.get(Subject.NEAR_CACHE.label())).value();
        double other = Objects.requireNonNull(figures.get(column)).value();
        return switch (kind) {
            case AT_MOST -> mark(ours <= bound * other, ratio(ours, other) + " " + column + limit("≤"));
            case AT_LEAST -> mark(ours >= bound * other, ratio(ours, other) + " " + column + limit("≥"));
            case FASTER -> mark(other >= bound * ours, ratio(other, ours) + " as fast as " + column + limit("≥"));
            case UNDER ->
                mark(other < bound, Objects.requireNonNull(figures.get(column)).brief() + limit("<"));
            case ZERO -> other < 0.5 ? mark(true, "no allocation") : mark(false, "allocates");
        };
    }

    private String limit(String sign) {
        return " (" + sign + " "
                + BigDecimal.valueOf(bound).stripTrailingZeros().toPlainString() + ")";
    }

    private static String ratio(double one, double other) {
        double ratio = one / other;
        return ratio > 1000 ? "over 1,000×" : String.format(Locale.ROOT, ratio < 10 ? "%.2f×" : "%.1f×", ratio);
    }

    private static String mark(boolean holds, String text) {
        return holds ? text : "**missed: " + text + "**";
    }

    enum Kind {
        AT_MOST,
        AT_LEAST,
        FASTER,
        UNDER,
        ZERO
    }
}
