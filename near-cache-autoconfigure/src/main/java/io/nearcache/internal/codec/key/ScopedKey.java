package io.nearcache.internal.codec.key;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** An application's key together with its tenant. The near tier holds a tenant's direct keys in this form. */
public record ScopedKey(@Nullable String scope, Object key) {

    // A record's own methods share their type profile with all other records, which a hit would pay for.
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof ScopedKey that && key.equals(that.key) && Objects.equals(scope, that.scope);
    }

    /** Tenants have names and keys that differ in their last digit, so a small factor would make them collide. */
    @Override
    public int hashCode() {
        return (scope == null ? 0 : scope.hashCode()) * 0x9E3779B9 + key.hashCode();
    }
}
