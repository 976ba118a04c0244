package io.nearcache.contract;

import java.util.List;
import reactor.core.publisher.Mono;

/** The ways to write a cached method. Each calls its method and waits for the row. */
enum Style {
    PLAIN,
    PLAIN_SYNC,
    OPTIONAL,
    OPTIONAL_SYNC,
    FUTURE,
    FUTURE_SYNC,
    MONO,
    MONO_SYNC,
    FLUX,
    FLUX_SYNC,
    JCACHE;

    String call(Rows rows, String id) {
        return switch (this) {
            case PLAIN -> rows.plain(id);
            case PLAIN_SYNC -> rows.plainSync(id);
            case OPTIONAL -> rows.optional(id).orElse(null);
            case OPTIONAL_SYNC -> rows.optionalSync(id).orElse(null);
            case FUTURE -> Mono.fromFuture(rows.future(id)).block();
            case FUTURE_SYNC -> Mono.fromFuture(rows.futureSync(id)).block();
            case MONO -> rows.mono(id).block();
            case MONO_SYNC -> rows.monoSync(id).block();
            case FLUX -> rows.flux(id).singleOrEmpty().block();
            case FLUX_SYNC -> rows.fluxSync(id).singleOrEmpty().block();
            case JCACHE -> rows.jcache(id);
        };
    }

    boolean isSync() {
        return name().endsWith("_SYNC");
    }

    /** Returns a row as Spring caches it for this style. */
    Object cachedForm(String row) {
        return name().startsWith("FLUX") ? List.of(row) : row;
    }
}
