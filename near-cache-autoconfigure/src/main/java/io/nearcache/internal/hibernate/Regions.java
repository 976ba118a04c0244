package io.nearcache.internal.hibernate;

import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Engines;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.springframework.util.function.SingletonSupplier;

/** The caches of one session factory. */
final class Regions {

    private final Supplier<Engines> manager;
    private final List<Supplier<Engine>> all = new CopyOnWriteArrayList<>();
    private final List<Supplier<Engine>> ofQueries = new CopyOnWriteArrayList<>();
    private volatile boolean open;

    Regions(Supplier<Engines> manager) {
        this.manager = SingletonSupplier.of(manager)::obtain;
    }

    Supplier<Engine> engineOf(String cache) {
        Supplier<Engine> engine = SingletonSupplier.of(() -> manager.get().engine(cache))::obtain;
        all.add(engine);
        if (open) {
            var unused = engine.get();
        }
        return engine;
    }

    Supplier<Engine> queryEngineOf(String cache) {
        Supplier<Engine> engine = engineOf(cache);
        ofQueries.add(engine);
        return engine;
    }

    void openAll() {
        open = true;
        for (Supplier<Engine> engine : all) {
            var unused = engine.get();
        }
    }

    /** It does not ask for a manager that may not be there yet. */
    Scopes scopes() {
        return open ? manager.get().scopes() : Scopes.NONE;
    }

    Engine tags() {
        return manager.get().tagEngine();
    }

    boolean hasStrictQueries() {
        return ofQueries.stream().anyMatch(engine -> engine.get().isStrict());
    }
}
