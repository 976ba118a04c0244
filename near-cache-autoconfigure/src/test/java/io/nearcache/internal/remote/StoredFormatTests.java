package io.nearcache.internal.remote;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.internal.remote.Envelope.Kind;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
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
                1, 2, 3, List.of(new Notice("a", HEX.parseHex("cafe")), new Notice("é", null), Notice.ALL_CACHES));

        assertThat(HEX.formatHex(record.encode())).isEqualTo(RECORD);
        assertThat(LogRecord.decode(HEX.parseHex(RECORD)))
                .usingRecursiveComparison()
                .isEqualTo(record);
    }

    @Example
    void namesHaveTheirGoldenForm() {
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
        LogRecord record = new LogRecord(origin, 0, 0, List.of(new Notice(cache, key)));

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
