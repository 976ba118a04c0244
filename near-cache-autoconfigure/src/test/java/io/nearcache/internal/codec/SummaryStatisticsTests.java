package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.codec.value.Values;
import java.util.DoubleSummaryStatistics;
import java.util.HexFormat;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class SummaryStatisticsTests {

    private static final String GOLDEN = """
            01024c08666f72792d312e360139696f2e6e65617263616368652e696e7465726e616c2e636f6465632e53756d6d61727953
            7461746973746963735465737473245265706f7274d603875552b4105dff1d22049274082a26875821da69011100472690d9
            922d02f4270c822a0489aa295f3b954d765463011c765304d129a052ecc929cb9d891ee8ccff200c04241506a9342c220444
            d1d18d3e4434f46ea0564eca8c60238eca609a25340a40ff0604000000ff140000000000001440ff140000000000001840ff
            140000000000002640ff140000000000000000ff140000000000002640ff20071e04750d9f65463011c765304d129a0520ff
            0604000000ff0402ff0404ff0606000000ff20072004f56e69bb2a31808e3b29826894d02900ff0604000000ff0606000000
            ff0608000000ff060e000000
            """;

    private static final Values values = Samples.values();

    record Report(IntSummaryStatistics ints, LongSummaryStatistics longs, DoubleSummaryStatistics doubles) {}

    static List<Object> statistics() {
        return List.of(
                new IntSummaryStatistics(),
                new LongSummaryStatistics(),
                new DoubleSummaryStatistics(),
                IntStream.of(Integer.MAX_VALUE, Integer.MAX_VALUE, -1).summaryStatistics(),
                LongStream.of(Long.MAX_VALUE, 1).summaryStatistics(),
                DoubleStream.of(1, Double.NaN).summaryStatistics(),
                DoubleStream.of(Double.POSITIVE_INFINITY, 1).summaryStatistics(),
                DoubleStream.of(Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY)
                        .summaryStatistics());
    }

    @ParameterizedTest
    @MethodSource("statistics")
    void aCopyHasTheSameFigures(Object statistics) {
        Value value = values.encode(statistics);

        assertThat(values.decode(value.payload()).object()).hasToString(statistics.toString());
        assertThat(value.immutable()).isFalse();
    }

    @Test
    void aCopyGoesOnAddingWithTheSamePrecision() {
        DoubleSummaryStatistics sum = DoubleStream.of(1e16, 1).summaryStatistics();
        DoubleSummaryStatistics copy =
                (DoubleSummaryStatistics) values.copy(values.encode(sum).payload());

        copy.accept(1);

        assertThat(copy.getSum()).isEqualTo(1e16 + 2);
    }

    @Test
    void goldenBytes() {
        Report report = new Report(
                IntStream.of(1, 2).summaryStatistics(),
                LongStream.of(3, 4).summaryStatistics(),
                DoubleStream.of(5, 6).summaryStatistics());
        String golden = GOLDEN.replace("\n", "");

        assertThat(HexFormat.of().formatHex(values.encode(report).payload())).isEqualTo(golden);
        assertThat(values.decode(HexFormat.of().parseHex(golden)).object()).hasToString(report.toString());
    }
}
