package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.internal.codec.Samples.Box;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.codec.value.Values;
import io.nearcache.internal.codec.value.graph.Unloaded;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import javax.crypto.spec.SecretKeySpec;
import javax.xml.namespace.QName;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.node.JsonNodeFactory;

/** Payloads that release 0.1 wrote of what is now written in another way, and the golden bytes of that way. */
class ValueCompatibilityTests {

    private static final String OLD_NULL = """
            01023e08666f72792d312e36012b6f72672e737072696e676672616d65776f726b2e63616368652e737570706f72742e4e75
            6c6c56616c756546b52b3323ddbb6aff610055043e1b08e55e7f5c3a26d49f1434c588184b3a2ad080239352a3dee8cc0e02
            4ea165de016a08
            """;
    private static final String OLD_SAMPLE = """
            0102be0108666f72792d312e360327696f2e6e65617263616368652e696e7465726e616c2e636f6465632e53616d706c6573
            24426f784d215d158a4f4b0d3a696f2e6e65617263616368652e696e7465726e616c2e636f6465632e56616c7565436f6d70
            61746962696c6974795465737473244c6162656c73be637c6bd4be5f1f38696f2e6e65617263616368652e696e7465726e61
            6c2e636f6465632e56616c7565436f6d7061746962696c69747954657374732453697a65b5338e059282290effcf05001d22
            049274082a26875821da69011100472690d9922d02f4270c822a045dcba5b70e6468f6a05d09d1398f04d0142d13c766494e
            5cec919200001d0305021d031204f64063d64973a175c0ff20032c04698e3331b92974f6a05d09d1398f04d0142d13c76649
            4e5ceac0122e4001010408150461690100011504046202cc0100011504046304
            """;
    private static final String OLD_JSON = """
            01036f08666f72792d312e36022d746f6f6c732e6a61636b736f6e2e6461746162696e642e6e6f64652e4e6f646553657269
            616c697a6174696f6ecaa3bf87ca483dec26746f6f6c732e6a61636b736f6e2e6461746162696e642e6e6f64652e4f626a65
            63744e6f646524f4356db361f80d006101006100450418cce49a129f534dce5cb49009527374304c014347a6b864180475ae
            193b2245005a3209a1cd0e7b2261223a317d
            """;
    private static final String EXACT = """
            0106c10108666f72792d312e360327696f2e6e65617263616368652e696e7465726e616c2e636f6465632e53616d706c6573
            24426f784d215d158a4f4b0d003a696f2e6e65617263616368652e696e7465726e616c2e636f6465632e56616c7565436f6d
            7061746962696c6974795465737473244c6162656c73be637c6bd4be5f1f0038696f2e6e65617263616368652e696e746572
            6e616c2e636f6465632e56616c7565436f6d7061746962696c69747954657374732453697a65b5338e059282290e0100cf05
            0001002022049274082a26875821da69011100472690d9922d02f4270c822a045dcba5b70e6468f6a05d09d1398f04d0142d
            13c766494e5cec91920001104e4f4e450020030500000004020020031204f64063d64973a175c0000020032c04698e3331b9
            2974f6a05d09d1398f04d0142d13c766494e5ceac0122e4000000404005a0108150461006901010001150404620200cc0002
            006a0100200c042415069606982e0407fa08d6c44d6776538a1a6e7440913a86c88d92268a93a2731e08826e880001010001
            1504046304
            """;
    private static final String STANDARD_FORMS = """
            01020a08666f72792d312e3600ffce0200201604241505f428e1f376a4f2081402582048889c823161e204ff150c414553ff
            510101201804241505f5762f4d0309278044080255380608ff1500ff150461ff1500
            """;
    private static final String UNLOADED = """
            01060a08666f72792d312e3600001f0100150c5365740015284f776e65722e70657473fdfd
            """;

    private static final Values values = new Values(
            null, Samples.class.getClassLoader(), List.of("io.nearcache", "tools.jackson"), Samples.MAX_BYTES);

    record Size(int number) {
        static final Size NONE = new Size(0);
    }

    static final class Labels extends ArrayList<String> {
        int version = 2;
    }

    static List<Object> exactSample() {
        Labels labels = new Labels();
        labels.add("a");
        Map<String, Integer> recent = new LinkedHashMap<>(16, 0.75f, true);
        recent.put("b", 1);
        Map<String, Integer> anyCase = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        anyCase.put("c", 2);
        return List.of(Size.NONE, new Size(1), new Box(labels), recent, Collections.unmodifiableMap(anyCase));
    }

    static Object json() {
        return JsonNodeFactory.instance.objectNode().put("a", 1);
    }

    static Object standardForms() {
        return List.of(new SecretKeySpec(new byte[] {1}, "AES"), new QName("a"));
    }

    static Object unloaded() {
        return new Unloaded("Set", "Owner.pets", null, null);
    }

    @Test
    void whatTheFirstReleaseWroteOpens() {
        assertThat(values.decode(bytes(OLD_NULL))).isSameAs(Value.NULL);
        assertThat(values.decode(bytes(OLD_SAMPLE)).object()).isEqualTo(exactSample());
        assertThat(values.decode(bytes(OLD_JSON)).object()).isEqualTo(json());
    }

    @Test
    void aNodeThatItsTextDescribesKeepsItsBytes() {
        assertThat(values.encode(json()).payload()).isEqualTo(bytes(OLD_JSON));
    }

    @Test
    void goldenBytes() {
        assertThat(values.encode(exactSample()).payload()).isEqualTo(bytes(EXACT));
        assertThat(values.decode(bytes(EXACT)).object()).isEqualTo(exactSample());
        assertThat(values.encode(standardForms()).payload()).isEqualTo(bytes(STANDARD_FORMS));
        assertThat(values.encode(unloaded(), true).payload()).isEqualTo(bytes(UNLOADED));
    }

    private static byte[] bytes(String lines) {
        return HexFormat.of().parseHex(lines.replace("\n", ""));
    }
}
