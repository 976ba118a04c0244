package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.nearcache.internal.codec.Samples.Box;
import io.nearcache.internal.codec.value.Values;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.AbstractList;
import java.util.HashMap;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A {@code readObject} may rely on the bytes that {@code DataOutput} promises, and Fory's streams have others. */
class StreamDataTests {

    private static final Values values = Samples.values();

    enum Way {
        WRITE_CHARS,
        SHORT_AS_BYTES,
        BYTES_AS_CHAR,
        COUNTERPARTS;

        void write(char letter, ObjectOutputStream out) throws IOException {
            switch (this) {
                case WRITE_CHARS -> out.writeChars(String.valueOf(letter));
                case SHORT_AS_BYTES -> out.writeShort(letter);
                case BYTES_AS_CHAR -> out.write(new byte[] {0, (byte) letter});
                case COUNTERPARTS -> out.writeChar(letter);
            }
        }

        char read(ObjectInputStream in) throws IOException {
            return this == SHORT_AS_BYTES ? (char) ((in.read() << 8) | in.read()) : in.readChar();
        }
    }

    /** The fields of a collection that writes itself are its own affair, so only what it writes shows a change. */
    static final class Letters extends AbstractList<Character> implements Serializable {
        final Way way;
        transient char letter = 'a';

        Letters(Way way) {
            this.way = way;
        }

        @Override
        public Character get(int index) {
            return letter;
        }

        @Override
        public int size() {
            return 1;
        }

        private void writeObject(ObjectOutputStream out) throws IOException {
            out.defaultWriteObject();
            way.write(letter, out);
        }

        private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
            in.defaultReadObject();
            letter = way.read(in);
        }
    }

    static final class Initial implements Serializable {
        final Letters letters;

        Initial(Letters letters) {
            this.letters = letters;
        }

        private Object writeReplace() {
            return new Form(letters.way, letters.letter);
        }

        static final class Form implements Serializable {
            final Way way;
            transient char letter;

            Form(Way way, char letter) {
                this.way = way;
                this.letter = letter;
            }

            private void writeObject(ObjectOutputStream out) throws IOException {
                out.defaultWriteObject();
                way.write(letter, out);
            }

            private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
                in.defaultReadObject();
                letter = way.read(in);
            }

            private Object readResolve() {
                Letters letters = new Letters(way);
                letters.letter = letter;
                return new Initial(letters);
            }
        }
    }

    static final class Roomy extends HashMap<String, Integer> {
        Roomy() {
            super(1024);
        }

        private void writeObject(ObjectOutputStream out) throws IOException {
            out.defaultWriteObject();
        }
    }

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "COUNTERPARTS")
    void dataThatWouldBeReadAsOtherDataIsRefused(Way way) {
        for (Object value : List.of(new Letters(way), new Box(new Initial(new Letters(way))))) {
            assertThatExceptionOfType(UncacheableException.class)
                    .isThrownBy(() -> values.encode(value, true))
                    .withMessageContaining("would be different");
        }
    }

    @Test
    void theCapacityOfATableIsNotData() {
        Roomy roomy = new Roomy();
        roomy.put("a", 1);

        assertThat(values.decode(values.encode(roomy).payload()).object()).isEqualTo(roomy);
    }

    @Test
    void dataThatIsReadAsItWasWrittenIsShared() {
        byte[] payload =
                values.encode(new Initial(new Letters(Way.COUNTERPARTS))).payload();

        assertThat(((Initial) values.decode(payload).object()).letters).containsExactly('a');
    }
}
