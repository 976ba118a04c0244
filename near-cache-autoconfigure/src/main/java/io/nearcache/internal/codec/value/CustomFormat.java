package io.nearcache.internal.codec.value;

import io.nearcache.ValueCodec;
import io.nearcache.internal.codec.ByteWriter;
import io.nearcache.internal.codec.PayloadFormat;
import io.nearcache.internal.codec.value.graph.HibernateParts;
import java.util.Arrays;
import java.util.Objects;

/** The payloads of the application's own codec. It sees every value, since it may be there to encrypt them. */
final class CustomFormat implements PayloadFormat {

    private final ValueCodec codec;
    private final LocalValues locals;
    private final String name;
    private final byte[] head;

    CustomFormat(ValueCodec codec, LocalValues locals) {
        this.locals = locals;
        this.codec = codec;
        this.name = Objects.requireNonNull(codec.name(), () -> codec.getClass().getName() + ".name() returned null");
        this.head = new ByteWriter().varint(VERSION).varint(CUSTOM).text(name).from(0);
    }

    @Override
    public String codecName() {
        return name;
    }

    @Override
    public Written write(Object value, boolean allowPartial) {
        byte[] payload = ByteWriter.join(head, codec.encode(value));
        return new Written(payload, HibernateParts.PRESENT && locals.of(value) == null ? read(payload) : null);
    }

    @Override
    public void check(byte[] payload) {
        if (payload.length < head.length || !Arrays.equals(head, 0, head.length, payload, 0, head.length)) {
            throw otherCodec();
        }
    }

    @Override
    public Object read(byte[] payload) {
        return Objects.requireNonNull(codec.decode(Arrays.copyOfRange(payload, head.length, payload.length)));
    }
}
