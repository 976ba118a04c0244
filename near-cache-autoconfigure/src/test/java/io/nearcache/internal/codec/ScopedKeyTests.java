package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.nearcache.internal.change.ScopeTags;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.interceptor.SimpleKey;

class ScopedKeyTests {

    private final KeyCodec codec = new KeyCodec();
    private final Object opaque = new Object();

    @Test
    void goldenBytes() {
        assertThat(hex("k", null)).isEqualTo("0110016b");
        assertThat(hex("k", "acme")).isEqualTo("010d0461636d6510016b");
        assertThat(hex("k", "")).isEqualTo("010d0010016b");
        assertThat(hex(opaque, null)).isEqualTo("010b0c");
        assertThat(hex(opaque, "acme")).isEqualTo("010b0d0461636d650c");
        assertThat(ScopeTags.ofScope("acme")).isEqualTo("\0scope:4:acme");
        assertThat(ScopeTags.of("acme", "product:7")).isEqualTo("\0scope:4:acmeproduct:7");
    }

    @ParameterizedTest
    @ValueSource(strings = {"acme", "", "\0", "1:a", "*", "\r\n", "\ud800"})
    void theTenantIsInTheBytesAndNotInTheText(String tenant) {
        for (Object key : List.of("k", 7L, new SimpleKey("eu", 7), List.of(1, 2), new SimpleKey("eu", opaque))) {
            Key plain = codec.encode(key);
            Key scoped = codec.inScope(plain, tenant);
            Key decoded = codec.decode(scoped.bytes());

            assertThat(plain.scope()).isNull();
            assertThat(scoped).isNotEqualTo(plain).isNotEqualTo(codec.inScope(plain, tenant + "x"));
            assertThat(decoded).isEqualTo(scoped.outline());
            assertThat(decoded.scope()).isEqualTo(tenant);
            assertThat(decoded.direct()).isEqualTo(plain.direct());
            assertThat(decoded.isLocal()).isEqualTo(plain.isLocal());
            assertThat(codec.text(decoded)).isEqualTo(codec.text(plain));
            assertThat(codec.inScope(scoped, null)).isEqualTo(plain);
            assertThat(scoped.aliases()).allMatch(alias -> tenant.equals(alias.scope()));
        }
        assertThat(ScopeTags.describe(ScopeTags.ofScope(tenant))).isEqualTo("tenant " + tenant);
        assertThat(ScopeTags.describe(ScopeTags.of(tenant, "a:1"))).isEqualTo("a:1 of tenant " + tenant);
        assertThat(ScopeTags.declared(ScopeTags.of(tenant, "a:1"))).isEqualTo("a:1");
    }

    @Test
    void whatIsDamagedHasNoTenant() {
        assertThat(codec.decode(new byte[] {1, 13, 9, 'a'}).scope()).isNull();
        assertThat(codec.decode(new byte[0]).scope()).isNull();
        assertThat(List.of("tag", "\0scope:", "\0scope:x:a", "\0scope:9:a"))
                .allMatch(name -> ScopeTags.describe(name).equals(name));
    }

    @Test
    void theTenantCountsTowardsTheLimit() {
        Key large = codec.encode("k".repeat(KeyCodec.MAX_BYTES - 10));

        assertThatExceptionOfType(UncacheableException.class).isThrownBy(() -> codec.inScope(large, "a".repeat(20)));
    }

    private String hex(Object key, String tenant) {
        return HexFormat.of().formatHex(codec.inScope(codec.encode(key), tenant).bytes());
    }
}
