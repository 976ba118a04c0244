package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.codec.value.Values;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KeyedPayloadTests {

    private final Values values = new Values(null, getClass().getClassLoader(), List.of(), 1024);

    @Test
    void goldenBytes() {
        assertThat(values.withKey(values.encode("v"), "k").payload())
                .asHexString()
                .isEqualTo("01070301016B010176");
    }

    @Test
    void readsAsItsValueAndANearCopyLeavesTheKeyOut() {
        Value plain = values.encode(List.of(1, 2));
        Value keyed = values.decode(values.withKey(plain, List.of("k")).payload());

        assertThat(keyed.object()).isEqualTo(List.of(1, 2));
        assertThat(values.copy(keyed.payload())).isEqualTo(List.of(1, 2));
        assertThat(values.strip(keyed)).isEqualTo(values.strip(plain));
        assertThat(values.decodeKey(keyed.payload())).isEqualTo(List.of("k"));
        assertThat(values.decodeKey(plain.payload())).isNull();
    }

    @ParameterizedTest
    @ValueSource(strings = {"0107", "01077F00", "010700010700010176"})
    void damagedOrNestedBytesAreUnreadable(String hex) {
        assertThatExceptionOfType(UnreadableException.class)
                .isThrownBy(() -> values.decode(HexFormat.of().parseHex(hex)));
    }
}
