package io.nearcache.internal.remote.entry;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.internal.change.Dependency;
import io.nearcache.internal.codec.Author;
import io.nearcache.internal.codec.Frames;
import io.nearcache.internal.remote.Names;
import io.nearcache.internal.remote.entry.Envelope.Kind;
import io.nearcache.internal.remote.log.Control;
import io.nearcache.internal.remote.log.ControlMap;
import io.nearcache.internal.remote.log.LastClear;
import io.nearcache.internal.remote.log.LogRecord;
import io.nearcache.internal.remote.log.Notice;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.Size;
import net.jqwik.api.constraints.StringLength;

/** What users have stored must open in every later release, so the golden bytes never change. */
class StoredFormatTests {

    private static final HexFormat HEX = HexFormat.of();
    private static final String ONE_TWO_THREE = "0000000000000001" + "0000000000000002" + "0000000000000003";
    private static final String VALUE = "4501" + "56" + ONE_TWO_THREE + "cafe" + "865e54be";
    private static final String RECORD =
            "4c01" + ONE_TWO_THREE + "4b00000001006100000002cafe" + "430000000100e9" + "41" + "898b1fa2";

    @Example
    void anEntryHasItsGoldenBytes() {
        Envelope envelope = Envelope.decode(HEX.parseHex(VALUE));

        assertThat(HEX.formatHex(Envelope.encode(Kind.VALUE, 1, 2, 3, HEX.parseHex("cafe"))))
                .isEqualTo(VALUE);
        assertThat(List.<Object>of(envelope.kind, envelope.writtenAt, envelope.expiresAt))
                .containsExactly(Kind.VALUE, 1L, 2L);
        assertThat(envelope.payload).asHexString().isEqualTo("CAFE");
        assertThat(Kind.values())
                .extracting(kind -> (char) Envelope.encode(kind, 0, 0, 0, new byte[0])[2])
                .containsExactly('V', 'P', 'S', 'X', 'W');
    }

    @Example
    void aLogRecordHasItsGoldenBytes() {
        LogRecord record = new LogRecord(
                1,
                2,
                3,
                List.of(
                        new Notice.KeyWritten("a", HEX.parseHex("cafe")),
                        new Notice.CacheCleared("é"),
                        new Notice.AllCleared()));

        assertThat(HEX.formatHex(record.encode())).isEqualTo(RECORD);
        assertThat(LogRecord.decode(HEX.parseHex(RECORD)))
                .usingRecursiveComparison()
                .isEqualTo(record);
    }

    @Example
    void anEntryWithTagsARefreshOrAStalePeriodHasItsGoldenBytes() {
        String golden = "4502" + "56" + ONE_TWO_THREE + "0000000000000004" + "0000000000000005" + "0000000000000006"
                + "00000001" + "000000010061" + "0000000000000007" + "cafe" + "0f74ef45";
        Lifespan span = new Lifespan(2, false, 4, 5, 6, Map.of("a", 7L), Author.UNKNOWN, 1);

        assertThat(HEX.formatHex(Envelope.encode(Kind.VALUE, 1, span, 3, HEX.parseHex("cafe"))))
                .isEqualTo(golden);
        assertThat(Envelope.decode(HEX.parseHex(golden)).span).isEqualTo(span);
    }

    @Example
    void aLifetimeOfTheEntrysOwnHasItsGoldenBytes() {
        String golden = "4501" + "56" + "0000000000000001" + "0000000000000002" + "4f574e0000000003" + "7fbaf3fa";
        Lifespan span = new Lifespan(2, true, Lifespan.NEVER, 0, 0, null, Author.UNKNOWN, 1);

        assertThat(HEX.formatHex(Envelope.encode(Kind.VALUE, 1, span, 3, new byte[0])))
                .isEqualTo(golden);
        assertThat(Envelope.decode(HEX.parseHex(golden)).span).isEqualTo(span);
    }

    @Example
    void anEntryThatNamesItsAuthorHasItsGoldenBytes() {
        String start = "4503" + "56" + ONE_TWO_THREE + "000000010076" + "0000000000000009";
        String times = "0000000000000004" + "0000000000000005" + "0000000000000006";
        Author author = new Author("v", 9);

        assertGolden(start + "00" + "cafe" + "1e8dc95f", Lifespan.until(2).by(author, 1));
        assertGolden(
                start + "01" + times + "ffffffff" + "cafe" + "30242f97",
                new Lifespan(2, false, 4, 5, 6, null, author, 1));
    }

    @Example
    void anEntryThatSuitsEveryVersionHasItsGoldenBytes() {
        assertGolden(
                "4501" + "56" + "0000000000000001" + "0000000000000002" + "414e590000000003" + "cafe" + "bf99f2ba",
                Lifespan.until(2).by(Author.ANY_VERSION, 1));
    }

    @Example
    void controlsAndNamesHaveTheirGoldenBytes() {
        Control control = new Control(true, 4, 5);
        String body = "000000010061" + "01" + "0000000000000004" + "0000000000000005";
        String controls = "4f01" + body + "051733bb";
        String notice = "4c01" + ONE_TWO_THREE + "4b000000020000006e000000184f" + body + "dfdf2864";
        String name = "4e01" + "000000010061" + "3999ab96";
        LogRecord record = new LogRecord(1, 2, 3, List.of(new Notice.Controlled("a", control)));

        assertThat(HEX.formatHex(ControlMap.encodeControls(Map.of("a", control))))
                .isEqualTo(controls);
        assertThat(ControlMap.decodeControls(HEX.parseHex(controls))).isEqualTo(Map.of("a", control));
        assertThat(HEX.formatHex(record.encode())).isEqualTo(notice);
        assertThat(LogRecord.decode(HEX.parseHex(notice))).isEqualTo(record);
        assertThat(HEX.formatHex(ControlMap.encodeName("a"))).isEqualTo(name);
        assertThat(ControlMap.decodeName(HEX.parseHex(name))).isEqualTo("a");
    }

    private static void assertGolden(String golden, Lifespan span) {
        assertThat(HEX.formatHex(Envelope.encode(Kind.VALUE, 1, span, 3, HEX.parseHex("cafe"))))
                .isEqualTo(golden);
        assertThat(Envelope.decode(HEX.parseHex(golden)).span).isEqualTo(span);
    }

    @Example
    void theNoticesUnderTheReservedNameHaveTheirGoldenBytes() {
        String reserved = "4b" + "000000020000006e";
        String one = "0000000000000001";
        String two = "0000000000000002";
        String golden = "4c01" + ONE_TWO_THREE
                + reserved + "00000016" + "49" + one + "4b00000001006100000002cafe"
                + reserved + "00000010" + "57" + one + "43000000010061"
                + reserved + "00000007" + "4d" + "00000001002a" + "43000000010061"
                + reserved + "00000011" + "44" + one + two
                + reserved + "00000011" + "48" + one + two
                + reserved + "00000009" + "52" + one
                + reserved + "00000011" + "50" + one + two
                + "a322cea9";
        LogRecord record = new LogRecord(
                1,
                2,
                3,
                List.of(
                        new Notice.Intended(1, false, new Notice.KeyWritten("a", HEX.parseHex("cafe"))),
                        new Notice.Intended(1, true, new Notice.CacheCleared("a")),
                        new Notice.PatternsEvicted("a", List.of("*")),
                        new Notice.Confirmed(1, 2),
                        new Notice.Heartbeat(1, 2),
                        new Notice.RollCall(1),
                        new Notice.Present(1, 2)));

        assertThat(HEX.formatHex(record.encode())).isEqualTo(golden);
        assertThat(LogRecord.decode(HEX.parseHex(golden)))
                .usingRecursiveComparison()
                .isEqualTo(record);
    }

    @Example
    void aNoticeOfALaterReleaseIsPassedOver() {
        Notice later = new Notice.KeyWritten("\0n", HEX.parseHex("7acafe"));

        LogRecord record = LogRecord.decode(new LogRecord(1, 2, 3, List.of(later, new Notice.AllCleared())).encode());

        assertThat(record.notices()).containsExactly(new Notice.AllCleared());
    }

    @Example
    void theLastClearHasItsGoldenBytes() {
        String golden = "4301" + "0000000000000001" + "8091eaac";

        assertThat(HEX.formatHex(LastClear.encode(1))).isEqualTo(golden);
        assertThat(LastClear.decode(HEX.parseHex(golden))).hasValue(1);
        assertThat(LastClear.decode(HEX.parseHex(VALUE))).isEmpty();
    }

    @Example
    void namesHaveTheirGoldenForm() {
        assertThat(Names.trialMap("shop")).isEqualTo("nearcache.shop.%trial").isNotEqualTo(Names.map("shop", "%trial"));
        assertThat(Names.map("shop", Dependency.TAGS)).isEqualTo("nearcache.shop.%00tags");
        assertThat(Names.log("my.shop")).isEqualTo("nearcache.my%2Eshop");
        assertThat(Names.map("shop", "user.by-id_2:*@%€")).isEqualTo("nearcache.shop.user.by-id_2%3A%2A%40%25%u20AC");
    }

    @Property(seed = "1", tries = 2000)
    void onlyEqualPairsShareAMapName(
            @ForAll @Size(4) List<@Chars({'.', '%', '2', 'E'}) @StringLength(max = 3) String> parts) {
        boolean equal = parts.subList(0, 2).equals(parts.subList(2, 4));

        assertThat(Names.map(parts.get(0), parts.get(1)).equals(Names.map(parts.get(2), parts.get(3))))
                .isEqualTo(equal);
    }

    @Property(seed = "2")
    void anyNoticeRoundTrips(@ForAll String cache, @ForAll byte[] key, @ForAll long origin) {
        LogRecord record = new LogRecord(origin, 0, 0, List.of(new Notice.KeyWritten(cache, key)));

        assertThat(LogRecord.decode(record.encode())).usingRecursiveComparison().isEqualTo(record);
    }

    @Property(seed = "3")
    void aChangedOrShortenedFrameIsUnreadable(@ForAll int position, @ForAll byte change) {
        for (String golden : List.of(VALUE, RECORD)) {
            byte[] bytes = HEX.parseHex(golden);
            int at = Math.floorMod(position, bytes.length);
            bytes[at] ^= change;
            byte[] damaged = change == 0 ? Arrays.copyOf(bytes, at) : bytes;

            assertThat(Envelope.decode(damaged)).isNull();
            assertThat(LogRecord.decode(damaged)).isNull();
        }
    }

    @Property(seed = "4", tries = 3000)
    void aForgedRecordWithAGoodChecksumIsUnreadableOrReadAsItStands(@ForAll int position, @ForAll byte change) {
        byte[] bytes = HEX.parseHex(RECORD);
        bytes[2 + Math.floorMod(position, bytes.length - 6)] = change;
        byte[] forged = Frames.end(ByteBuffer.wrap(bytes).position(bytes.length - 4));

        LogRecord record = LogRecord.decode(forged);

        assertThat(record == null ? forged : record.encode()).isEqualTo(forged);
    }
}
