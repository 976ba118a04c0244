package io.nearcache.internal.spring;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.nearcache.internal.change.Basis;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.codec.key.Key;
import java.time.Duration;
import java.util.Map;
import org.springframework.util.ClassUtils;
import org.springframework.web.context.request.RequestContextHolder;

/** The gets by hand that have missed in one cache, until their callers put what they have then loaded. */
final class MissedGets {

    private static final boolean SPRING_WEB_PRESENT = ClassUtils.isPresent(
            "org.springframework.web.context.request.RequestContextHolder", MissedGets.class.getClassLoader());

    private final Map<Asked, Basis> basisByGet = Caffeine.newBuilder()
            .maximumSize(10_000)
            .expireAfterWrite(Duration.ofMinutes(5))
            .executor(Runnable::run)
            .<Asked, Basis>build()
            .asMap();

    void add(Key key, long start) {
        basisByGet.put(asked(key), new Basis(start, new ReadSet(false), true));
    }

    /** Gives each put the start of this caller's missed get of its key. Any write of the key uses that up. */
    void apply(ChangeSet changes) {
        if (!basisByGet.isEmpty()) {
            for (Change change : changes.toList()) {
                Basis basis = change instanceof Change.OfKey ofKey ? basisByGet.remove(asked(ofKey.key())) : null;
                if (basis != null && change instanceof Change.Put put && put.basis() == null) {
                    changes.add(put.from(basis));
                }
            }
        }
    }

    /** A pooled thread's next request is another caller. */
    private static Asked asked(Key key) {
        int request = SPRING_WEB_PRESENT ? System.identityHashCode(RequestContextHolder.getRequestAttributes()) : 0;
        return new Asked(System.identityHashCode(Thread.currentThread()), request, key);
    }

    private record Asked(int thread, int request, Key key) {}
}
