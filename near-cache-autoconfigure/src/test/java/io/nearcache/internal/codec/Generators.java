package io.nearcache.internal.codec;

import io.nearcache.internal.codec.Samples.Box;
import io.nearcache.internal.codec.Samples.Line;
import io.nearcache.internal.codec.Samples.Status;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import org.springframework.cache.interceptor.SimpleKey;

/** Random keys, values and damage for the property tests. */
final class Generators {

    private Generators() {}

    /** So few different leaves that equal keys, and keys that differ in one detail, meet often. */
    static Arbitrary<Object> fewLeaves() {
        return Arbitraries.of(
                1, 1L, "1", "", 0.0, -0.0, Double.NaN, BigDecimal.ONE, new BigDecimal("1.0"), Status.PAID);
    }

    static Arbitrary<Object> leaves() {
        Arbitrary<Instant> instants = Arbitraries.longs().map(nanos -> Instant.EPOCH.plusNanos(nanos));
        return Arbitraries.oneOf(
                fewLeaves(),
                Arbitraries.chars().range('\0', '\uffff').list().ofMaxSize(6).map(Generators::string),
                Arbitraries.of('a', '\ud800', '\udc00').list().ofMaxSize(4).map(Generators::string),
                Arbitraries.longs(),
                Arbitraries.longs().map(Double::longBitsToDouble),
                Arbitraries.bigDecimals(),
                Arbitraries.longs().map(bits -> new UUID(bits, ~bits)),
                Arbitraries.longs().map(Duration::ofNanos),
                Arbitraries.integers().map(LocalDate::ofEpochDay),
                instants,
                instants.map(instant -> instant.atZone(ZoneId.of("America/New_York"))),
                Arbitraries.integers().map(quantity -> new Line("sku", quantity, BigDecimal.TEN)));
    }

    static Arbitrary<Object> nested(Arbitrary<Object> leaves, int depth, int width) {
        if (depth == 0) {
            return leaves;
        }
        Arbitrary<Object> part = nested(leaves, depth - 1, width);
        Arbitrary<List<Object>> parts = part.injectNull(0.1).list().ofMaxSize(width);
        return Arbitraries.oneOf(
                leaves,
                part.map(Box::new),
                part.map(Optional::of),
                part.map(shared -> List.of(shared, shared)),
                parts.map(ArrayList::new),
                parts.map(list -> list.stream().toList()),
                parts.map(HashSet::new),
                parts.map(list -> map(list).keySet()),
                parts.map(list -> Collections.unmodifiableMap(map(list))));
    }

    static Arbitrary<Object> keys(Arbitrary<Object> leaves, int depth) {
        Arbitrary<Object> argument = nested(leaves, depth, 2);
        return Arbitraries.oneOf(
                argument, argument.injectNull(0.1).list().ofMaxSize(2).map(list -> new SimpleKey(list.toArray())));
    }

    /** Objects with an equals of their own, provable or not, inside each other and inside collections. */
    static Arbitrary<Object> withOwnEquals(int depth) {
        if (depth == 0) {
            return Arbitraries.of(1, 1L, "a", "A", new Object(), Status.PAID);
        }
        Arbitrary<Object> part = withOwnEquals(depth - 1);
        Arbitrary<Double> weight = Arbitraries.of(0.0, -0.0, Double.NaN);
        Combinators.Combinator2<Object, Object> two = Combinators.combine(part.injectNull(0.2), part);
        return Arbitraries.oneOf(
                part,
                two.as((tenant, note) -> new KeySamples.Tenanted(tenant, 1, note)),
                two.as(KeySamples.OpenChild::new),
                two.as(KeySamples.GeneratedChild::new),
                two.as(KeySamples.Fallback::new),
                two.as((first, second) -> new KeySamples.PrefixedKey("p", first, second)),
                two.as((first, second) -> new HashSet<>(Arrays.asList(first, second))),
                two.as((first, second) -> Collections.singletonMap(first, second)),
                part.map(KeySamples.Open::new),
                part.map(KeySamples.GeneratedHeir::new),
                part.map(KeySamples.ExactChild::new),
                Combinators.combine(part, weight).as((name, each) -> new KeySamples.Exact(name, each, 0, null)),
                Combinators.combine(part, weight)
                        .as((name, each) -> new KeySamples.Generated(name, true, each, null, 1)),
                Combinators.combine(part, weight).as((name, each) -> new KeySamples.Built(name, each, name)),
                Arbitraries.of("a", "A", "b").map(KeySamples.Folded::new));
    }

    /** Changes a byte, forges a huge varint, cuts the end off or repeats a stretch, up to three times. */
    static Arbitrary<byte[]> damaged(Arbitrary<byte[]> sound) {
        return Combinators.combine(sound, Arbitraries.randoms()).as((original, random) -> {
            byte[] bytes = original.clone();
            for (int left = 1 + random.nextInt(3); left > 0 && bytes.length > 0; left--) {
                int at = random.nextInt(bytes.length);
                switch (random.nextInt(6)) {
                    case 0 -> bytes = Arrays.copyOf(bytes, at);
                    case 1 -> bytes = forgeLength(bytes, at);
                    case 2 -> bytes = ByteWriter.join(bytes, Arrays.copyOfRange(bytes, at, bytes.length));
                    default -> bytes[at] = (byte) random.nextInt();
                }
            }
            return bytes;
        });
    }

    /** Puts a varint of 268 million in place of one byte. */
    static byte[] forgeLength(byte[] bytes, int at) {
        return new ByteWriter()
                .bytes(Arrays.copyOf(bytes, at))
                .varint(0x0ffffff0)
                .bytes(Arrays.copyOfRange(bytes, at + 1, bytes.length))
                .from(0);
    }

    private static Map<Object, Object> map(List<Object> keys) {
        Map<Object, Object> map = new LinkedHashMap<>();
        keys.forEach(key -> map.put(key, new ArrayList<>(Collections.singleton(key))));
        return map;
    }

    private static String string(List<Character> units) {
        StringBuilder text = new StringBuilder();
        units.forEach(text::append);
        return text.toString();
    }
}
