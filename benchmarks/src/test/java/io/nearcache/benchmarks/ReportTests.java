package io.nearcache.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** The choice of rows and the report. Nothing here is timed, and no member is started. */
class ReportTests {

    private final List<Section> sections = Benchmarks.sections(new Lab(true));

    @Test
    void idsAreUnique() {
        assertThat(ids(sections)).doesNotHaveDuplicates();
    }

    @Test
    void patternsChooseRows() {
        assertThat(ids(Benchmarks.choose(sections, List.of("hit.ttl", "^ratio.loop"))))
                .containsExactly("hit.ttl.1t", "hit.ttl.2t", "ratio.loop");
        assertThat(ids(Benchmarks.choose(sections, List.of()))).isEqualTo(ids(sections));
    }

    @Test
    void aPatternThatCanChooseNothingIsRefused() {
        assertThatThrownBy(() -> Benchmarks.choose(sections, List.of("hit", "--fast")))
                .hasMessage("No row matches '--fast'.");
        assertThatThrownBy(() -> Benchmarks.choose(sections, List.of("*")))
                .hasMessageStartingWith("'*' is no regular expression");
    }

    @Test
    void figuresHaveThreeDigitsAndTheirError() {
        assertThat(new Figure(11_234.5, 80.2, "ns").full()).isEqualTo("11,235 ± 80 ns");
        assertThat(new Figure(0.35218, 0.0104, "ms").full()).isEqualTo("0.352 ± 0.010 ms");
        assertThat(Figure.of(List.of(9.0, 10.0, 11.0), "µs").full()).isEqualTo("10.0 ± 2.5 µs");
        assertThat(Figure.exact(0, "B").full()).isEqualTo("0 B");
    }

    @Test
    void aMissedTargetIsMarked() {
        Map<String, Figure> figures = Map.of("Near Cache", Figure.exact(40, "ns"), "Caffeine", Figure.exact(20, "ns"));

        assertThat(Target.atMost(2, Subject.CAFFEINE).verdict(figures)).isEqualTo("2.00× Caffeine (≤ 2)");
        assertThat(Target.atMost(1.3, Subject.CAFFEINE).verdict(figures))
                .isEqualTo("**missed: 2.00× Caffeine (≤ 1.3)**");
        assertThat(Target.atLeast(3, "Caffeine").verdict(figures)).contains("missed");
        assertThat(Target.fasterBy(1, Subject.CAFFEINE).verdict(figures)).contains("missed: 0.50×");
        assertThat(Target.roundsToZero("Caffeine").verdict(figures)).contains("missed");
    }

    @Test
    void barsAreInProportion() {
        Row row = new Row("hit.record.1t", "", List.of(), Map::of);
        Map<String, Figure> figures = Map.of("Near Cache", Figure.exact(40, "ns"), "Caffeine", Figure.exact(20, "ns"));

        assertThat(Chart.render(List.of(new Result(row, figures))))
                .containsSubsequence("Near Cache</text>", "width=\"185.0\"", "40 ns", "width=\"92.5\"", "20 ns");
    }

    private static List<String> ids(List<Section> sections) {
        return sections.stream()
                .flatMap(section -> section.rows().stream())
                .map(Row::id)
                .toList();
    }
}
