package io.nearcache.internal.diagnosis;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/**
 * A key as an operator sees it.
 *
 * @param type what tells it from another key with this text
 */
public record KeyText(String text, String type, @Nullable String scope) {

    private static final KeyCodec KEYS = new KeyCodec();

    public static KeyText of(Key key) {
        Object direct = key.direct();
        return new KeyText(
                StringUtils.truncate(KEYS.text(key), 2048),
                direct != null ? direct.getClass().getSimpleName() : key.isLocal() ? "local" : "composite",
                key.scope());
    }
}
