package io.nearcache.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.internal.http.protocol.Answer;
import io.nearcache.internal.http.protocol.CacheRequest;
import io.nearcache.internal.http.protocol.Directives;
import io.nearcache.internal.http.protocol.Headers;
import io.nearcache.internal.http.protocol.HttpDates;
import io.nearcache.internal.http.protocol.TargetedDirectives;
import io.nearcache.internal.http.protocol.UrlKeys;
import io.nearcache.internal.http.storage.EntryFormat;
import io.nearcache.internal.http.storage.UrlEntry;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.LongRange;
import org.springframework.mock.web.MockHttpServletRequest;

/** Each parser gets valid input, and that input with a few characters or bytes changed. */
class ParserPropertyTests {

    private static final String SEED = "9111";
    private static final long NOW = Instant.parse("2026-01-01T00:00:00Z").toEpochMilli();
    private static final String ALPHABET = "\"\\,;=:()?*-/%# \t09azAZé\0";

    private static String mutated(String valid, Random random) {
        StringBuilder text = new StringBuilder(valid);
        for (int changes = 1 + random.nextInt(3); changes > 0; changes--) {
            int at = random.nextInt(text.length());
            text.replace(
                    at,
                    at + random.nextInt(2),
                    random.nextInt(4) == 0 ? "" : String.valueOf(ALPHABET.charAt(random.nextInt(ALPHABET.length()))));
        }
        return text.toString();
    }

    @Property(seed = SEED, tries = 300)
    void everyFormOfADateIsRead(@ForAll @LongRange(min = 300_000_000L, max = 3_300_000_000L) long seconds) {
        for (String form : List.of(
                "EEE, dd MMM yyyy HH:mm:ss 'GMT'", "EEEE, dd-MMM-yy HH:mm:ss 'GMT'", "EEE MMM ppd HH:mm:ss yyyy")) {
            String text = DateTimeFormatter.ofPattern(form, Locale.US)
                    .withZone(ZoneOffset.UTC)
                    .format(Instant.ofEpochSecond(seconds));

            assertThat(HttpDates.parse(List.of(text), NOW)).as(text).isEqualTo(seconds * 1000);
        }
    }

    @Property(seed = SEED, tries = 2000)
    void aMutatedDateIsInvalidOrMeansWhatItSays(@ForAll long seed) {
        String text = mutated("Sun, 06 Nov 1994 08:49:37 GMT", new Random(seed));

        long date = HttpDates.parse(List.of(text), NOW);

        if (date != HttpDates.NONE) {
            assertThat(HttpDates.format(date).substring(3))
                    .isEqualToIgnoringCase(text.trim().substring(3));
        }
    }

    @Property(seed = SEED, tries = 2000)
    void aMutatedLineNeitherHidesADirectiveOfTheNextNorGivesAWildTime(@ForAll long seed) {
        String line = mutated("max-age=99999999999, x=\"a, \\\"b\", no-cache=\"A\"", new Random(seed));

        Directives directives = Directives.parse(List.of(line, "No-Cache, S-MaxAge=5"));

        assertThat(directives.hasBare("no-cache")).isTrue();
        assertThat(directives.millis("s-maxage")).isEqualTo(5000);
        assertThat(directives.millis("max-age")).isBetween(Directives.ABSENT, Directives.MAX_SECONDS * 1000);
    }

    @Property(seed = SEED, tries = 2000)
    void aMutatedDictionaryIsIgnoredOrIsStillOneWithAnotherMember(@ForAll long seed) {
        String valid = "max-age=60;p=?1, public, a=(1 \"x,\\\"\" t/u);q, b=:aGk=:, c=-1.5";
        String line = mutated(valid, new Random(seed));

        Directives alone = TargetedDirectives.parse(List.of(line));
        Directives extended = TargetedDirectives.parse(List.of(line, "max-age=7"));

        assertThat(TargetedDirectives.parse(List.of(valid)).arguments())
                .containsOnlyKeys("max-age", "public", "a", "b", "c");
        if (alone != null) {
            assertThat(line.trim()).matches("[ -~\t]+");
            assertThat(extended.millis("max-age")).isEqualTo(7000);
            assertThat(extended.arguments().keySet())
                    .containsAll(alone.arguments().keySet());
        }
    }

    @Property(seed = SEED, tries = 1)
    void aHugeFieldOverflowsNoStack() {
        String field = "a=\"" + "x\\\"".repeat(100_000) + "\", b=(" + "1 ".repeat(100_000) + "), max-age=1";

        assertThat(Directives.parse(List.of(field)).millis("max-age")).isEqualTo(1000);
        assertThat(TargetedDirectives.parse(List.of(field)).millis("max-age")).isEqualTo(1000);
    }

    @Property(seed = SEED, tries = 2000)
    void aMutatedRangeStaysInsideTheBody(@ForAll long seed) {
        MockHttpServletRequest request = new MockHttpServletRequest("GET", "/");
        request.addHeader("Range", mutated("bytes=0-9,90-,-5,20-9223372036854775807", new Random(seed)));

        Answer answer = Answer.to(
                new CacheRequest(request, request, "", Directives.NONE, false, List.of()), 200, Headers.NONE, 200, NOW);

        assertThat(answer.ranges())
                .allMatch(range -> 0 <= range.start() && range.start() < range.end() && range.end() <= 200);
        assertThat(answer.ranges().isEmpty()).isEqualTo(answer.status() != 206);
    }

    @Property(seed = SEED, tries = 2000)
    void aMutatedLocationNeverNamesAnotherOrigin(@ForAll long seed) {
        Random random = new Random(seed);
        String location = mutated(random.nextBoolean() ? "http://localhost:80/a/b?c#d" : "../a/./b?c#d", random);

        String key = UrlKeys.ofReference(new MockHttpServletRequest("POST", "/x/y"), location);

        assertThat(key).matches(found -> found == null || found.startsWith("http://localhost:80/"));
    }

    @Property(seed = SEED, tries = 2000)
    void aMutatedEntryIsUnreadableOrWellFormed(@ForAll long seed) {
        Random random = new Random(seed);
        byte[] bytes = EntryFormat.encode(FormatTests.ENTRY);
        assertThat(EntryFormat.decode(Arrays.copyOf(bytes, random.nextInt(bytes.length))))
                .isNull();
        random.ints(1 + random.nextInt(3), 0, bytes.length).forEach(at -> bytes[at] = (byte) random.nextInt());

        UrlEntry entry = EntryFormat.decode(bytes);

        if (entry != null) {
            assertThat(entry.responses()).allMatch(response -> response.body().size() >= 0);
            assertThat(EntryFormat.decode(EntryFormat.encode(entry))).isEqualTo(entry);
        }
    }
}
