package io.nearcache.benchmarks;

import static io.nearcache.benchmarks.Benchmarks.ids;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.report.Chart;
import io.nearcache.benchmarks.report.Figure;
import io.nearcache.benchmarks.report.ManualPage;
import io.nearcache.benchmarks.report.Report;
import io.nearcache.benchmarks.report.Result;
import io.nearcache.benchmarks.report.Row;
import io.nearcache.benchmarks.report.Section;
import io.nearcache.benchmarks.report.Target;
import io.nearcache.benchmarks.subject.Subject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.util.StringUtils;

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

    @Test
    void aBoundOnAFigureIsJudged() {
        Map<String, Figure> figures = Map.of("Near Cache", Figure.exact(2.12, "trips"));

        assertThat(Target.under(2.4, "Near Cache").verdict(figures)).isEqualTo("2.12 trips (< 2.4)");
        assertThat(Target.under(1.4, "Near Cache").verdict(figures)).contains("missed");
    }

    @Test
    void onlyATableWhoseRowsWereAllMeasuredIsReplaced() {
        String untouched = "Text\n<!-- rows: ^b -->\nold\n<!-- end -->\n";
        ManualPage page = new ManualPage("<!-- rows: ^a.1$ -->\nold\n<!-- end -->\n" + untouched);
        List<Result> results = Stream.of("a.1", "b.1")
                .map(id -> new Result(
                        new Row(id, "$1", List.of(Target.under(1, "Near Cache")), Map::of),
                        Map.of("Near Cache", Figure.exact(40, "ns"))))
                .toList();

        assertThat(page.with(results, List.of("a.1", "b.1", "b.2"), "Here.").text())
                .isEqualTo("""
                <!-- rows: ^a.1$ -->
                | work | Near Cache |
                | --- | --- |
                | $1 | 40 ns |

                Here.
                <!-- end -->
                """ + untouched);
    }

    @Test
    void everyTableOfTheManualNamesRowsThatExist() throws IOException {
        ManualPage page = new ManualPage(Files.readString(Path.of("..").resolve(Report.PAGE)));

        assertThat(page.tablesWith(ids(sections)))
                .isNotEmpty()
                .hasSize(StringUtils.countOccurrencesOf(page.text(), "<!-- rows"));
    }

    @Test
    void aRowOfThePageBringsTheRestOfItsTable() {
        ManualPage page = new ManualPage("<!-- rows: ^hit.ttl -->\n<!-- end --><!-- rows: ^ratio -->\n<!-- end -->");

        assertThat(ids(Benchmarks.wholeTables(page, Benchmarks.choose(sections, List.of("ttl.2t")), sections)))
                .containsExactly("hit.ttl.1t", "hit.ttl.2t");
        assertThatThrownBy(() -> Benchmarks.wholeTables(page, Benchmarks.choose(sections, List.of("^log")), sections))
                .hasMessageStartingWith("No table of");
    }
}
