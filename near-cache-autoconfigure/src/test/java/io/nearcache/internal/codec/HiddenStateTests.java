package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import com.google.common.collect.ImmutableList;
import io.nearcache.internal.codec.value.Values;
import java.net.Inet6Address;
import java.util.Calendar;
import java.util.Collections;
import java.util.GregorianCalendar;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SimpleTimeZone;
import java.util.TimeZone;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.util.LinkedCaseInsensitiveMap;

/** Values that differ from their usual kind in a way that neither fields nor elements show. */
class HiddenStateTests {

    private static final Values values = Samples.values();

    static List<Object> uncopyable() throws Exception {
        TimeZone moved = TimeZone.getTimeZone("UTC");
        moved.setRawOffset(5000);
        TimeZone renamed = TimeZone.getTimeZone("Asia/Tokyo");
        renamed.setID("head office");
        Set<String> anyCase = Collections.newSetFromMap(new TreeMap<>(String.CASE_INSENSITIVE_ORDER));
        anyCase.add("a");
        Map<String, Integer> headers = new LinkedCaseInsensitiveMap<>();
        headers.put("Accept", 1);
        return List.of(
                headers.keySet(),
                moved,
                renamed,
                new GregorianCalendar(new SimpleTimeZone(5000, "ship")),
                Calendar.getInstance(Locale.forLanguageTag("th-TH")),
                Inet6Address.getByAddress(null, new byte[16], 3),
                anyCase);
    }

    @ParameterizedTest
    @MethodSource("uncopyable")
    void whatACopyWouldLoseIsRefused(Object value) {
        for (Object whole : List.of(value, ImmutableList.of(value))) {
            assertThatExceptionOfType(UncacheableException.class)
                    .isThrownBy(() -> values.encode(whole))
                    .withMessageContaining("would be different");
        }
    }

    @Test
    void aFlagInsideAPatternHoldsOnlyFromThere() {
        Pattern pattern = Pattern.compile("a(?i)b.", Pattern.DOTALL);

        for (Pattern copy :
                List.of(copy(pattern), copy(ImmutableList.of(pattern)).get(0))) {
            assertThat("aB\n").matches(copy);
            assertThat("AB\n").doesNotMatch(copy);
        }
    }

    @Test
    void goldenBytesOfAPattern() {
        assertThat(HexFormat.of()
                        .formatHex(values.encode(Pattern.compile("a(?i)b")).payload()))
                .isEqualTo("01060a08666f72792d312e3600009600151861283f692962000400");
    }

    @SuppressWarnings("unchecked") // A copy is of the same kind.
    private static <T> T copy(T value) {
        return (T) values.decode(values.encode(value).payload()).object();
    }
}
