package io.nearcache.fault;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** How often the checker made each finding, with the evidence for the first few breaches of each kind. */
final class Verdict {

    private static final int EXAMPLES = 3;

    private final long operations;
    private final Map<Finding, Long> counts = new EnumMap<>(Finding.class);
    private final List<String> examples = new ArrayList<>();

    Verdict(long operations) {
        this.operations = operations;
    }

    void add(Finding finding, Supplier<Object> evidence) {
        if (counts.merge(finding, 1L, Long::sum) <= EXAMPLES && finding.isBreach()) {
            examples.add(finding + ": " + evidence.get());
        }
    }

    long operations() {
        return operations;
    }

    long count(Finding finding) {
        return counts.getOrDefault(finding, 0L);
    }

    List<Finding> breaches() {
        return counts.keySet().stream().filter(Finding::isBreach).toList();
    }

    @Override
    public String toString() {
        List<String> lines = new ArrayList<>();
        lines.add("%,12d operations".formatted(operations));
        for (Finding finding : Finding.values()) {
            if (!finding.isBreach() || count(finding) > 0) {
                lines.add("%,12d %s".formatted(count(finding), finding.description()));
            }
        }
        lines.add("%,12d breaches"
                .formatted(breaches().stream().mapToLong(this::count).sum()));
        lines.addAll(examples);
        return String.join(System.lineSeparator(), lines);
    }
}
