package guard;

import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import java.io.IOException;
import java.nio.file.Files;
import java.util.concurrent.CompletableFuture;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cache.Cache.ValueWrapper;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;

/** An application that makes the cache calls that it is sent. It is compiled against the release, and runs on both builds. */
@RestController
@SpringBootApplication(
        proxyBeanMethods = false,
        excludeName = "org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration")
public class GuardApplication {

    static final String MISS = "a miss";

    private final NearCacheManager manager;
    private volatile HeldLoad held;

    GuardApplication(NearCacheManager manager) {
        this.manager = manager;
    }

    public static void main(String[] arguments) throws IOException {
        ConfigurableApplicationContext context = SpringApplication.run(GuardApplication.class, arguments);
        Files.writeString(Jvm.PORT_FILE, context.getEnvironment().getProperty("local.server.port") + "\n");
    }

    @PostMapping("/calls/{operation}")
    Answer call(@PathVariable Operation operation, @RequestBody Call call) {
        NearCache cache = manager.getCache(call.cache());
        Object key = call.key().create(call.note());
        Object value = call.value().create(call.text());
        Object result = "done";
        switch (operation) {
            case GET -> {
                ValueWrapper found = cache.get(key);
                result = found == null ? MISS : found.get();
            }
            case LOAD -> result = cache.get(key, () -> value);
            case BEGIN_LOAD -> held = HeldLoad.begin(cache, key, value);
            case END_LOAD -> result = held.end();
            case IS_NEAR -> result = cache.hasNearCopy(key);
            case PUT -> cache.put(key, value);
            case EVICT -> cache.evict(key);
            case CLEAR -> cache.clear();
            case DROP_NEAR_COPIES -> cache.dropNearCopies();
        }
        return new Answer(String.valueOf(result));
    }

    enum Operation {
        GET,
        LOAD,
        BEGIN_LOAD,
        END_LOAD,
        IS_NEAR,
        PUT,
        EVICT,
        CLEAR,
        DROP_NEAR_COPIES
    }

    record Answer(String text) {}

    /** A load whose method has begun, and returns when it is told to. */
    private record HeldLoad(CompletableFuture<Void> mayReturn, CompletableFuture<Object> result) {

        static HeldLoad begin(NearCache cache, Object key, Object value) {
            CompletableFuture<Void> begun = new CompletableFuture<>();
            CompletableFuture<Void> mayReturn = new CompletableFuture<>();
            CompletableFuture<Object> result = CompletableFuture.supplyAsync(() -> cache.get(key, () -> {
                begun.complete(null);
                mayReturn.join();
                return value;
            }));
            begun.join();
            return new HeldLoad(mayReturn, result);
        }

        Object end() {
            mayReturn.complete(null);
            return result.join();
        }
    }
}
