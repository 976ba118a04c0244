package io.nearcache.internal.http;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.autoconfigure.NearCacheAutoConfiguration;
import io.nearcache.autoconfigure.NearCacheHttpAutoConfiguration;
import io.nearcache.testing.TestHazelcast;
import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.Filter;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.web.server.servlet.ServletWebServerFactory;
import org.springframework.boot.web.server.servlet.context.ServletWebServerApplicationContext;
import org.springframework.boot.webmvc.autoconfigure.DispatcherServletAutoConfiguration;
import org.springframework.boot.webmvc.autoconfigure.WebMvcAutoConfiguration;
import org.springframework.context.support.GenericApplicationContext;

/** Spring MVC with some beans of a test, behind the auto-configured filter, in a real container. */
final class MvcApplication implements AutoCloseable {

    private final AtomicInteger inFlight = new AtomicInteger();
    private final ServletWebServerApplicationContext context;

    MvcApplication(Container container, Class<?> beans, String... properties) {
        context = (ServletWebServerApplicationContext) new SpringApplicationBuilder(Wiring.class, beans)
                .web(WebApplicationType.SERVLET)
                .initializers((GenericApplicationContext context) -> register(container, context))
                .properties(
                        "spring.main.banner-mode=off",
                        "nearcache.app-prefix=" + TestHazelcast.uniqueName(),
                        "nearcache.remote-timeout=60s",
                        "nearcache.max-staleness=60s",
                        "nearcache.lease-time=60s",
                        "nearcache.http.enabled=true")
                .properties(properties)
                .run();
    }

    private void register(Container container, GenericApplicationContext context) {
        context.registerBean(ServletWebServerFactory.class, container::factory);
        context.registerBean(
                HazelcastInstance.class,
                TestHazelcast::sharedMember,
                definition -> definition.setDestroyMethodName(""));
        context.registerBean(Filter.class, () -> (request, response, chain) -> {
            inFlight.incrementAndGet();
            try {
                chain.doFilter(request, response);
            } finally {
                if (request.isAsyncStarted()) {
                    request.getAsyncContext().addListener(new AsyncEnd());
                } else {
                    inFlight.decrementAndGet();
                }
            }
        });
    }

    <T> T bean(Class<T> type) {
        return context.getBean(type);
    }

    /** Returns once the server, too, is done with every request. */
    Reply get(String target, String... headerLines) {
        Reply reply = begin("GET", target, headerLines).reply();
        awaitIdle();
        return reply;
    }

    Call begin(String method, String target, String... headerLines) {
        return new Call(context.getWebServer().getPort(), method, target, headerLines);
    }

    void awaitIdle() {
        Site.until(() -> inFlight.get() == 0);
    }

    @Override
    public void close() {
        context.close();
    }

    private final class AsyncEnd implements AsyncListener {

        private final AtomicBoolean ended = new AtomicBoolean();

        /** Tomcat calls this twice if the last dispatch has sent an error. */
        @Override
        public void onComplete(AsyncEvent event) {
            if (ended.compareAndSet(false, true)) {
                inFlight.decrementAndGet();
            }
        }

        @Override
        public void onTimeout(AsyncEvent event) {}

        @Override
        public void onError(AsyncEvent event) {}

        @Override
        public void onStartAsync(AsyncEvent event) {}
    }

    @ImportAutoConfiguration({
        DispatcherServletAutoConfiguration.class,
        WebMvcAutoConfiguration.class,
        NearCacheAutoConfiguration.class,
        NearCacheHttpAutoConfiguration.class
    })
    static class Wiring {}
}
