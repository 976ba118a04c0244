package io.nearcache.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.internal.http.protocol.Body;
import io.nearcache.internal.http.protocol.CacheRequest;
import io.nearcache.internal.http.protocol.Directives;
import io.nearcache.internal.http.protocol.Freshness;
import io.nearcache.internal.http.protocol.Headers;
import io.nearcache.internal.http.protocol.Headers.Field;
import io.nearcache.internal.http.protocol.StoredResponse;
import io.nearcache.internal.http.protocol.Variant;
import io.nearcache.internal.http.storage.DividedBodies;
import io.nearcache.internal.http.storage.EntryFormat;
import io.nearcache.internal.http.storage.UrlEntry;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.springframework.mock.web.MockHttpServletRequest;

/** These bytes are in clusters that run released versions. A change to them needs a new format version. */
class FormatTests {

    static final UrlEntry ENTRY = new UrlEntry(
            7,
            List.of(
                    response(1, new Body.Whole(ByteBuffer.wrap(new byte[] {'h', 'i'}))),
                    response(2, new Body.Parts(new UUID(0xa, 0xb), 0x1000, 0xc)),
                    response(3, new Body.Whole(ByteBuffer.wrap(new byte[] {'!'})))));

    private static final String HEAD = "0000000000000009" // keepUntil
            + "0000000000000004" + "0000000000000005" + "0000000000000006" + "ffffffffffffffff" + "010001" // freshness
            + "00000001" + "0000000176" + "0000000164" // variant
            + "000000c8" // status
            + "00000001" + "0000000148" + "00000002" + "0000000178" + "00000002c3a9" + "01" // headers
            + "00000001" + "0000000174" + "0000000175"; // trailers
    private static final String GOLDEN = "01" + "0000000000000007" + "00000003"
            + "0000000000000001" + HEAD + "0000000000000002" + "00"
            + "0000000000000002" + HEAD + "0000000000001000" + "01" + "000000000000000a000000000000000b"
            + "000000000000000c"
            + "0000000000000003" + HEAD + "0000000000000001" + "00"
            + "21" + "6869";

    private static StoredResponse response(long revision, Body body) {
        return new StoredResponse(
                revision,
                9,
                new Freshness(4, 5, 6, Directives.ABSENT, true, false, true),
                new Variant(List.of("v"), "d"),
                200,
                new Headers(List.of(new Field("H", List.of("x", "é"), true))),
                Map.of("t", "u"),
                body);
    }

    @Test
    void anEntryHasItsGoldenBytes() {
        assertThat(HexFormat.of().formatHex(EntryFormat.encode(ENTRY))).isEqualTo(GOLDEN);
        assertThat(EntryFormat.decode(HexFormat.of().parseHex(GOLDEN))).isEqualTo(ENTRY);
    }

    @Test
    void anotherVersionIsNotRead() {
        assertThat(EntryFormat.decode(HexFormat.of().parseHex("02" + GOLDEN.substring(2))))
                .isNull();
    }

    @Test
    void aPartHasItsGoldenKeyAndBytes() {
        UUID version = new UUID(0xa, 0xb);

        assertThat(DividedBodies.key(version, 12)).isEqualTo("00000000-0000-000a-0000-00000000000b/12");
        assertThat(HexFormat.of().formatHex(DividedBodies.encode(version, 12, new byte[] {'h', 'i', 0}, 2)))
                .isEqualTo("01" + "000000000000000a000000000000000b" + "000000000000000c" + "6869");
    }

    @Test
    void aVariantHasItsGoldenDigest() {
        var servlet = new MockHttpServletRequest();
        servlet.addHeader("Tenant", "x");
        CacheRequest request = new CacheRequest(servlet, servlet, "", Directives.NONE, false, List.of());

        assertThat(Variant.of(Headers.NONE.with(Field.add("Vary", "Tenant, Absent")), request))
                .isEqualTo(new Variant(
                        List.of("absent", "tenant"),
                        "34536f7bd5de86a316df1cc1fa6bfdd71ce48ba0678c6c3aa97c481d7e57dd5c"));
    }

    @Test
    void soHasOneOfTheNamesAndOfAHeaderThatAFilterHid() {
        var received = new MockHttpServletRequest();
        received.addHeader("Tenant", "x");
        received.addHeader("User-Agent", "y");
        CacheRequest request =
                new CacheRequest(new MockHttpServletRequest(), received, "", Directives.NONE, false, List.of());

        assertThat(new Variant(List.of(":all", ":other", "tenant"), "").digestOf(request))
                .isEqualTo("c19bcfeb7abf1be737f17f93517d6486c87846a779f67e7d40f4c877353b3772");
    }
}
