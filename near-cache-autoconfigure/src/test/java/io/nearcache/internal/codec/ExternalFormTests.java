package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.nearcache.internal.codec.value.Values;
import java.io.Externalizable;
import java.io.IOException;
import java.io.ObjectInput;
import java.io.ObjectOutput;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.roaringbitmap.RoaringBitmap;

/** {@code Externalizable} classes that rely on what {@code DataOutput} and {@code DataInput} promise of their bytes. */
class ExternalFormTests {

    private static final String GOLDEN = """
            01064808666f72792d312e360134696f2e6e65617263616368652e696e7465726e616c2e636f6465632e45787465726e616c
            466f726d5465737473245061636b6564cbe9f13080bc050706002022049274082a26875821da69011100472690d9922d02f4
            270c82240409c714a642921b74979922d02fa57459d99253973af009441802010201001504610600000000007801fe000001
            00154c666f722061206c617465722076657273696f6e0000
            """;

    private static final Values values = Samples.values();

    public static final class Level implements Externalizable {
        int level;

        @Override
        public void writeExternal(ObjectOutput out) throws IOException {
            out.write(level);
        }

        @Override
        public void readExternal(ObjectInput in) throws IOException {
            level = in.read();
        }
    }

    public static final class Packed implements Externalizable {
        int number;
        char letter;
        final List<Object> parts = new ArrayList<>();

        @Override
        public void writeExternal(ObjectOutput out) throws IOException {
            out.writeShort(number);
            out.writeObject(parts.get(0));
            out.writeInt(0);
            out.writeChars(String.valueOf(letter));
            out.writeObject(parts.get(1));
            out.writeObject("for a later version");
        }

        @Override
        public void readExternal(ObjectInput in) throws IOException, ClassNotFoundException {
            number = (in.readUnsignedByte() << 8) | in.readUnsignedByte();
            parts.add(in.readObject());
            in.skipBytes(Integer.BYTES);
            letter = in.readChar();
            parts.add(in.readObject());
        }
    }

    static final class Shade implements Serializable {
        final int level;

        Shade(int level) {
            this.level = level;
        }

        private Object writeReplace() {
            ShadeForm form = new ShadeForm();
            form.level = level;
            return form;
        }
    }

    public static final class ShadeForm implements Externalizable {
        int level;

        @Override
        public void writeExternal(ObjectOutput out) throws IOException {
            out.writeByte(level);
        }

        @Override
        public void readExternal(ObjectInput in) throws IOException {
            level = in.read();
        }

        private Object readResolve() {
            return new Shade(level);
        }
    }

    @Test
    void aByteIsReadWithoutASign() {
        Level level = new Level();
        level.level = 200;

        assertThat(copy(level).level).isEqualTo(200);
    }

    @Test
    void soItIsInAFormThatStandsInForAnother() {
        Shade shade = new Shade(200);

        List<Shade> copies = copy(List.of(shade, shade));

        assertThat(copies.get(0).level).isEqualTo(200);
        assertThat(copies.get(1)).isSameAs(copies.get(0));
    }

    @Test
    void bytesAndObjectsKeepTheirOrderAndWhatIsNotReadIsPassedOver() {
        Packed copy = (Packed) copy(List.of(packed(), "next")).get(0);

        assertThat(copy.number).isEqualTo(0x0102);
        assertThat(copy.letter).isEqualTo('x');
        assertThat(copy.parts.get(0)).isEqualTo("a");
        assertThat(copy.parts.get(1)).isSameAs(copy);
    }

    @Test
    void aBitmapThatSkipsItsIndexIsWhole() {
        RoaringBitmap bitmap = RoaringBitmap.bitmapOf(1, 5, 100_000);

        assertThat(copy(bitmap)).isEqualTo(bitmap);
    }

    @Test
    void aPayloadThatIsCutShortIsUnreadable() {
        byte[] payload = values.encode(packed()).payload();

        for (int size = 1; size < payload.length; size++) {
            byte[] cut = Arrays.copyOf(payload, size);
            assertThatExceptionOfType(UnreadableException.class).isThrownBy(() -> values.decode(cut));
        }
    }

    @Test
    void goldenBytes() {
        String golden = GOLDEN.replace("\n", "");

        assertThat(HexFormat.of().formatHex(values.encode(packed()).payload())).isEqualTo(golden);
        assertThat(((Packed) values.decode(HexFormat.of().parseHex(golden)).object()).number)
                .isEqualTo(0x0102);
    }

    private static Packed packed() {
        Packed packed = new Packed();
        packed.number = 0x0102;
        packed.letter = 'x';
        packed.parts.addAll(List.of("a", packed));
        return packed;
    }

    @SuppressWarnings("unchecked") // A copy is of the same kind.
    private static <T> T copy(T value) {
        return (T) values.decode(values.encode(value).payload()).object();
    }
}
