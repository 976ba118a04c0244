package io.nearcache.internal.codec;

import io.nearcache.internal.codec.value.Values;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;

/** Values that several tests use. Their names and fields are part of the golden bytes. */
final class Samples {

    static final long MAX_BYTES = 32 << 20;

    private Samples() {}

    static Values values() {
        return values(MAX_BYTES);
    }

    static Values values(long maxBytes) {
        return new Values(null, Samples.class.getClassLoader(), List.of("io.nearcache.internal.codec"), maxBytes);
    }

    static Order order() {
        List<Line> lines = IntStream.range(0, 5)
                .mapToObj(i -> new Line("sku-" + i, i + 1, BigDecimal.valueOf(1999 + i, 2)))
                .toList();
        return new Order(new UUID(1, 2), "Ada", Instant.ofEpochSecond(1_700_000_000), Status.PAID, lines);
    }

    static Object nested(int depth) {
        Object value = null;
        for (int i = 0; i < depth; i++) {
            value = new Link(value);
        }
        return value;
    }

    enum Status {
        NEW,
        PAID {
            @Override
            public String toString() {
                return "paid";
            }
        }
    }

    record Line(String sku, int quantity, BigDecimal price) {}

    record Order(UUID id, String customer, Instant placed, Status status, List<Line> lines) {}

    record Box(Object content) {}

    static final class Link {
        Object next;

        Link(Object next) {
            this.next = next;
        }
    }
}
