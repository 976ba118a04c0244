package io.nearcache.contract;

import static io.nearcache.NearCacheSettings.Consistency.BOUNDED;
import static io.nearcache.NearCacheSettings.Consistency.STRICT;
import static io.nearcache.NearCacheSettings.InMemoryFormat.AUTO;
import static io.nearcache.NearCacheSettings.InMemoryFormat.BINARY;
import static io.nearcache.NearCacheSettings.InMemoryFormat.NATIVE;
import static io.nearcache.NearCacheSettings.InMemoryFormat.OBJECT;
import static io.nearcache.NearCacheSettings.LocalUpdatePolicy.CACHE_ON_UPDATE;
import static io.nearcache.NearCacheSettings.LocalUpdatePolicy.INVALIDATE;
import static io.nearcache.NearCacheSettings.Mode.EAGER;
import static io.nearcache.NearCacheSettings.Mode.LAZY;
import static io.nearcache.NearCacheSettings.Mode.REMOTE_ONLY;
import static io.nearcache.contract.Cell.Role.CLIENTS;
import static io.nearcache.contract.Cell.Role.MEMBERS;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.Consistency;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.LocalUpdatePolicy;
import io.nearcache.NearCacheSettings.Mode;
import java.util.List;

/** One combination that the contract runs in. Any two values of two options meet in some cell. */
record Cell(
        InMemoryFormat format,
        Mode mode,
        LocalUpdatePolicy update,
        boolean serializeKeys,
        Consistency consistency,
        Role role) {

    static final List<Cell> ALL = List.of(
            new Cell(AUTO, LAZY, CACHE_ON_UPDATE, true, BOUNDED, MEMBERS),
            new Cell(AUTO, EAGER, INVALIDATE, true, STRICT, CLIENTS),
            new Cell(AUTO, REMOTE_ONLY, CACHE_ON_UPDATE, false, STRICT, MEMBERS),
            new Cell(OBJECT, LAZY, INVALIDATE, true, BOUNDED, CLIENTS),
            new Cell(OBJECT, EAGER, CACHE_ON_UPDATE, true, STRICT, MEMBERS),
            new Cell(OBJECT, REMOTE_ONLY, INVALIDATE, false, BOUNDED, MEMBERS),
            new Cell(BINARY, LAZY, CACHE_ON_UPDATE, false, STRICT, CLIENTS),
            new Cell(BINARY, EAGER, INVALIDATE, false, BOUNDED, CLIENTS),
            new Cell(BINARY, REMOTE_ONLY, CACHE_ON_UPDATE, true, STRICT, MEMBERS),
            new Cell(NATIVE, LAZY, CACHE_ON_UPDATE, false, STRICT, CLIENTS),
            new Cell(NATIVE, EAGER, INVALIDATE, false, BOUNDED, MEMBERS),
            new Cell(NATIVE, REMOTE_ONLY, INVALIDATE, true, BOUNDED, CLIENTS));

    static List<Cell> of(Role role) {
        return ALL.stream().filter(cell -> cell.role == role).toList();
    }

    NearCacheSettings.Builder applyTo(NearCacheSettings.Builder settings) {
        return settings.inMemoryFormat(format)
                .mode(mode)
                .localUpdatePolicy(update)
                .serializeKeys(serializeKeys)
                .consistency(consistency);
    }

    /** What the application's instances are to the cluster. */
    enum Role {
        MEMBERS,
        CLIENTS
    }
}
