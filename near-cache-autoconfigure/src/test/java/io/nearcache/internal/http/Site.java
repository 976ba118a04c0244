package io.nearcache.internal.http;

import static org.awaitility.Awaitility.await;

import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.http.StorageMode;
import io.nearcache.internal.http.filter.HttpCacheFilter;
import io.nearcache.internal.http.filter.SecurityChecks;
import io.nearcache.internal.http.protocol.HttpDates;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.internal.manager.SettingsRules;
import io.nearcache.testing.Tenants;
import io.nearcache.testing.TestHazelcast;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.FilterChain;
import jakarta.servlet.FilterRegistration;
import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRegistration;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.springframework.boot.tomcat.servlet.TomcatServletWebServerFactory;
import org.springframework.boot.web.error.ErrorPage;
import org.springframework.boot.web.server.WebServer;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;

/** Two instances of one application, each a Tomcat with the filter and a manager of its own, on one clock. */
final class Site implements AutoCloseable {

    static final int PART = 1024;
    static final int MAX_BODY = 200 * PART;
    static final Duration PATIENCE = Duration.ofSeconds(60);

    final Node a;
    final Node b;

    private final Map<String, Resource> resources = new ConcurrentHashMap<>();
    private final AtomicLong now = new AtomicLong(System.currentTimeMillis() / 1000 * 1000);
    private final AtomicInteger inFlight = new AtomicInteger();
    private final AtomicInteger requests = new AtomicInteger();
    private final HttpCacheSettings settings;

    Site(HttpCacheSettings settings) {
        this(settings, TestHazelcast.sharedMember(), manager -> {});
    }

    Site(HttpCacheSettings settings, HazelcastInstance hazelcastOfA, Consumer<NearCacheManager> changes) {
        this.settings = settings;
        String prefix = TestHazelcast.uniqueName();
        this.a = new Node(hazelcastOfA, prefix, changes);
        this.b = new Node(TestHazelcast.sharedMember(), prefix, changes);
    }

    static HttpCacheSettings defaults(StorageMode mode) {
        return new HttpCacheSettings(
                mode, PART, paths("/**"), MAX_BODY, List.of(), List.of(), false, false, Duration.ZERO);
    }

    static List<PathPattern> paths(String pattern) {
        return List.of(PathPatternParser.defaultInstance.parse(pattern));
    }

    /** Returns text in which no two nearby places look alike. */
    static String text(int length) {
        return new Random(length)
                .ints(length, 'a', 'z' + 1)
                .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
                .toString();
    }

    static void until(Callable<Boolean> condition) {
        await().pollInSameThread()
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(2))
                .atMost(PATIENCE)
                .until(condition);
    }

    static void waitFor(CountDownLatch latch) {
        until(() -> latch.getCount() == 0);
    }

    /** Adds a resource that has these header lines, and whose body is the number of the call. */
    Resource resource(String... headerLines) {
        return resource((request, response, call) -> send(response, "call " + call, headerLines));
    }

    Resource resource(Handler handler) {
        Resource resource = new Resource("/" + TestHazelcast.uniqueName(), handler);
        resources.put(resource.path, resource);
        return resource;
    }

    static void send(HttpServletResponse response, String body, String... headerLines) throws IOException {
        for (String line : headerLines) {
            String[] header = line.split(": ", 2);
            response.addHeader(header[0], header[1]);
        }
        response.getOutputStream().write(body.getBytes(StandardCharsets.UTF_8));
    }

    void advance(int seconds) {
        now.addAndGet(seconds * 1000L);
    }

    String date(int secondsFromNow) {
        return HttpDates.format(now.get() + secondsFromNow * 1000L);
    }

    void awaitInFlight(int count) {
        until(() -> inFlight.get() == count);
    }

    IMap<byte[], byte[]> map(String role) {
        return TestHazelcast.sharedMember().getMap(a.cache(role).getMapName());
    }

    @Override
    public void close() {
        a.close();
        b.close();
    }

    interface Handler {
        void handle(HttpServletRequest request, HttpServletResponse response, int call)
                throws IOException, ServletException;
    }

    static final class Resource {

        final String path;
        private final Handler handler;
        private final AtomicInteger calls = new AtomicInteger();

        private Resource(String path, Handler handler) {
            this.path = path;
            this.handler = handler;
        }

        int calls() {
            return calls.get();
        }
    }

    final class Node {

        final DefaultNearCacheManager manager;
        private final HttpCacheFilter filter;
        private final WebServer server;

        private Node(HazelcastInstance hazelcast, String prefix, Consumer<NearCacheManager> changes) {
            SettingsRules rules = new SettingsRules();
            HttpCaches.addDefaults(rules::addBuiltIn);
            manager = new DefaultNearCacheManager(hazelcast, rules, getClass().getClassLoader(), null);
            manager.configureManager(shared -> shared.appPrefix(prefix)
                    .remoteTimeout(PATIENCE)
                    .leaseTime(PATIENCE)
                    .maxStaleness(PATIENCE));
            changes.accept(manager);
            filter =
                    new HttpCacheFilter(manager, settings, new SecurityChecks(), () -> Instant.ofEpochMilli(now.get()));
            TomcatServletWebServerFactory tomcat = new TomcatServletWebServerFactory(0);
            tomcat.setAddress(InetAddress.getLoopbackAddress());
            tomcat.addErrorPages(new ErrorPage("/error"));
            server = tomcat.getWebServer(context -> {
                register(context.addFilter("outer", this::outerFilter), EnumSet.of(DispatcherType.REQUEST));
                register(context.addFilter("cache", filter), EnumSet.allOf(DispatcherType.class));
                ServletRegistration.Dynamic servlet = context.addServlet("application", new Application());
                servlet.addMapping("/*");
                servlet.setAsyncSupported(true);
            });
            server.start();
        }

        private static void register(FilterRegistration.Dynamic registration, EnumSet<DispatcherType> types) {
            registration.setAsyncSupported(true);
            registration.addMappingForUrlPatterns(types, true, "/*");
        }

        /** Numbers the requests, and sets the header that a request asks for with {@code Outer}, and its tenant. */
        private void outerFilter(ServletRequest request, ServletResponse response, FilterChain chain)
                throws IOException, ServletException {
            inFlight.incrementAndGet();
            try {
                HttpServletResponse http = (HttpServletResponse) response;
                http.setIntHeader("Request-Number", requests.incrementAndGet());
                String asked = ((HttpServletRequest) request).getHeader("Outer");
                if (asked != null) {
                    http.addHeader(asked.split(": ", 2)[0], asked.split(": ", 2)[1]);
                }
                Tenants.set(((HttpServletRequest) request).getHeader("Tenant"));
                chain.doFilter(request, response);
            } finally {
                Tenants.set(null);
                inFlight.decrementAndGet();
            }
        }

        NearCache cache(String role) {
            return manager.getCache(HttpCaches.name(settings.mode(), settings.partitionSize(), role));
        }

        Reply get(Resource resource, String... headerLines) {
            return call("GET", resource.path, headerLines);
        }

        /** Returns once the server, too, is done with the request. */
        Reply call(String method, String target, String... headerLines) {
            int others = inFlight.get();
            Reply reply = begin(method, target, headerLines).reply();
            until(() -> inFlight.get() <= others);
            return reply;
        }

        Call begin(Resource resource, String... headerLines) {
            return begin("GET", resource.path, headerLines);
        }

        Call begin(String method, String target, String... headerLines) {
            return new Call(server.getPort(), method, target, headerLines);
        }

        private void close() {
            server.stop();
            server.destroy();
            filter.close();
            manager.close();
        }
    }

    private final class Application extends HttpServlet {

        private static final long serialVersionUID = 1L;

        @Override
        protected void service(HttpServletRequest request, HttpServletResponse response)
                throws IOException, ServletException {
            if (request.getAttribute(RequestDispatcher.ERROR_STATUS_CODE) != null) {
                send(response, "ERROR PAGE", "Cache-Control: max-age=60");
            } else {
                Resource resource = resources.get("/" + request.getPathInfo().split("/", -1)[1]);
                resource.handler.handle(request, response, resource.calls.incrementAndGet());
            }
        }
    }
}
