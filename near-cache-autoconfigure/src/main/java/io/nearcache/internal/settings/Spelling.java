package io.nearcache.internal.settings;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.regex.Pattern;

/** Compares names as people type them. */
public final class Spelling {

    private static final Pattern SEPARATORS = Pattern.compile("[^a-z0-9]");
    private static final int SHORT_NAME = 5;
    private static final int SHORTEST_WITH_SLIP = 4;

    private Spelling() {}

    /** Returns the lower-case letters and digits, which is all that Spring Boot compares of a property's name. */
    public static String uniform(String name) {
        return SEPARATORS.matcher(name.toLowerCase(Locale.ROOT)).replaceAll("");
    }

    /** Tells whether two names differ by no more than a slip of the fingers. */
    public static boolean areAlike(String one, String other) {
        return distance(one, other) <= (Math.min(one.length(), other.length()) <= SHORT_NAME ? 1 : 2);
    }

    /**
     * Is stricter, for names that may both be meant: {@code orders} is no slip for {@code offers}, nor {@code rates-v1} for
     * {@code rates-v2}.
     */
    public static boolean isSlipOf(String written, String meant) {
        String one = written.toLowerCase(Locale.ROOT).replaceAll("[\\p{Punct}\\s]", "");
        String other = meant.toLowerCase(Locale.ROOT).replaceAll("[\\p{Punct}\\s]", "");
        int shorter = Math.min(one.length(), other.length());
        return one.replaceAll("\\D", "").equals(other.replaceAll("\\D", ""))
                && distance(one, other) <= (shorter < SHORTEST_WITH_SLIP ? 0 : 1);
    }

    static String nearest(String name, Collection<String> candidates) {
        return candidates.stream()
                .min(Comparator.comparingInt(candidate -> distance(uniform(name), uniform(candidate))))
                .orElseThrow();
    }

    /** Counts the insertions, deletions, replacements and swaps of neighbours that turn one text into the other. */
    private static int distance(String from, String to) {
        int[][] edits = new int[from.length() + 1][to.length() + 1];
        for (int i = 0; i <= from.length(); i++) {
            for (int j = 0; j <= to.length(); j++) {
                if (i == 0 || j == 0) {
                    edits[i][j] = i + j;
                    continue;
                }
                int replacement = edits[i - 1][j - 1] + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1);
                edits[i][j] = Math.min(replacement, Math.min(edits[i - 1][j], edits[i][j - 1]) + 1);
                if (i > 1
                        && j > 1
                        && from.charAt(i - 1) == to.charAt(j - 2)
                        && from.charAt(i - 2) == to.charAt(j - 1)) {
                    edits[i][j] = Math.min(edits[i][j], edits[i - 2][j - 2] + 1);
                }
            }
        }
        return edits[from.length()][to.length()];
    }
}
