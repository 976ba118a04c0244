package io.nearcache.benchmarks.report;

import io.nearcache.benchmarks.subject.Subject;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

/** Draws the main rows as SVG: one panel of bars each, on a linear scale of its own that starts at zero. */
public final class Chart {

    private static final Map<String, String> TITLES = Map.of(
            "hit.record.1t", "Near hit, full cache",
            "hit.room.1t", "Near hit, cache with room",
            "hit.cacheable.1t", "Near hit, @Cacheable",
            "distance.hit.1t", "Remote hit, 1 ms away",
            "distance.fill.1t", "Miss and fill, 1 ms away",
            "distance.evict.1t", "Evict, 1 ms away",
            "distance.put.1t", "Put, 1 ms away",
            "distance.commit.1t", "Commit that evicts 200 keys, 1 ms away");

    private static final int PANEL_WIDTH = 440;
    private static final int PANEL_HEIGHT = 112;
    private static final int LABEL_WIDTH = 150;
    private static final int LONGEST_BAR = 185;
    private static final int BAR_PITCH = 22;
    private static final int MARGIN = 16;
    private static final int HEADING_HEIGHT = 44;

    private Chart() {}

    public static boolean shows(Result result) {
        return TITLES.containsKey(result.row().id());
    }

    static boolean isComplete(List<Result> results) {
        return results.stream().filter(Chart::shows).count() == TITLES.size();
    }

    public static String render(List<Result> results) {
        List<Result> shown = results.stream().filter(Chart::shows).toList();
        int width = 2 * PANEL_WIDTH + MARGIN;
        int height = HEADING_HEIGHT + (shown.size() + 1) / 2 * PANEL_HEIGHT;
        StringBuilder svg = new StringBuilder(format("""
                <svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %1$d %2$d" role="img" \
                font-family="Helvetica, Arial, sans-serif" font-size="13" fill="#1f2328">
                <title>Time for each operation, Near Cache beside its peers</title>
                <rect width="100%%" height="100%%" fill="#ffffff"/>
                <text x="%d" y="24" fill="#59636e">Time for each operation on one thread. Shorter is better. \
                Each panel has its own scale.</text>
                """, width, height, MARGIN));
        for (int i = 0; i < shown.size(); i++) {
            svg.append(panel(shown.get(i), MARGIN + i % 2 * PANEL_WIDTH, HEADING_HEIGHT + i / 2 * PANEL_HEIGHT));
        }
        return svg.append("</svg>\n").toString();
    }

    private static String panel(Result result, int x, int y) {
        List<String> subjects = Arrays.stream(Subject.values())
                .map(Subject::label)
                .filter(result.figures()::containsKey)
                .toList();
        List<Figure> figures = subjects.stream()
                .map(subject -> Objects.requireNonNull(result.figures().get(subject)))
                .toList();
        double largest = figures.stream().mapToDouble(Figure::value).max().orElseThrow();
        StringBuilder svg = new StringBuilder(format(
                "<g transform=\"translate(%d %d)\">\n<text y=\"14\" font-weight=\"bold\">%s</text>\n",
                x, y, Objects.requireNonNull(TITLES.get(result.row().id()))));
        for (int i = 0; i < subjects.size(); i++) {
            svg.append(bar(subjects.get(i), figures.get(i), largest, 24 + i * BAR_PITCH));
        }
        return svg.append("</g>\n").toString();
    }

    private static String bar(String subject, Figure figure, double largest, int y) {
        double length = Math.max(1, figure.value() / largest * LONGEST_BAR);
        String colour = subject.equals(Subject.NEAR_CACHE.label()) ? "#0969da" : "#afb8c1";
        return format("<text y=\"%d\">%s</text>\n", y + 13, subject)
                + format(
                        "<rect x=\"%d\" y=\"%d\" width=\"%.1f\" height=\"16\" fill=\"%s\"/>\n",
                        LABEL_WIDTH, y, length, colour)
                + format("<text x=\"%.1f\" y=\"%d\">%s</text>\n", LABEL_WIDTH + length + 6, y + 13, figure.brief());
    }

    @SuppressWarnings("AnnotateFormatMethod") // The annotation would be this module's only use of its library.
    private static String format(String template, Object... arguments) {
        return String.format(Locale.ROOT, template, arguments);
    }
}
