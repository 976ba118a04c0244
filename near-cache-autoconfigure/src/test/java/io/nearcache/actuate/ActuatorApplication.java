package io.nearcache.actuate;

import com.hazelcast.core.HazelcastInstance;
import com.jayway.jsonpath.JsonPath;
import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheScope;
import io.nearcache.testing.TestHazelcast;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Map;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.reactor.netty.NettyReactiveWebServerFactory;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.support.GenericApplicationContext;

/** A running web application with the starter and Actuator, and a client for its endpoints. */
final class ActuatorApplication implements AutoCloseable {

    private final HttpClient http = HttpClient.newHttpClient();
    private final ConfigurableApplicationContext context;

    ActuatorApplication(WebApplicationType type, HazelcastInstance hazelcast, String... properties) {
        this(type, hazelcast, null, properties);
    }

    ActuatorApplication(
            WebApplicationType type, HazelcastInstance hazelcast, NearCacheScope scope, String[] properties) {
        context = new SpringApplicationBuilder(Source.class)
                .web(type)
                .bannerMode(Banner.Mode.OFF)
                .initializers((GenericApplicationContext beans) -> {
                    beans.registerBean(HazelcastInstance.class, () -> hazelcast, bean -> bean.setDestroyMethodName(""));
                    if (scope != null) {
                        beans.registerBean(NearCacheScope.class, () -> scope);
                    }
                    if (type == WebApplicationType.REACTIVE) {
                        // Tomcat is on the class path too, and has no event loop to block.
                        beans.registerBean(
                                NettyReactiveWebServerFactory.class, () -> new NettyReactiveWebServerFactory());
                    }
                })
                .properties(
                        "server.address=127.0.0.1",
                        "server.port=0",
                        "server.shutdown=immediate",
                        "management.endpoints.web.exposure.include=health,caches,prometheus,nearcache",
                        "management.endpoint.health.show-details=always",
                        "management.health.diskspace.enabled=false",
                        "nearcache.app-prefix=" + TestHazelcast.uniqueName(),
                        "nearcache.remote-timeout=30s",
                        "nearcache.max-staleness=60s")
                .properties(properties)
                .run();
    }

    NearCacheManager manager() {
        return context.getBean(NearCacheManager.class);
    }

    NearCache newCache() {
        return manager().getCache(TestHazelcast.uniqueName());
    }

    Response get(String path) throws Exception {
        return send(request(path));
    }

    Response delete(String path) throws Exception {
        return send(request(path).DELETE());
    }

    Response post(String path, String json) throws Exception {
        return send(request(path)
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofString(json)));
    }

    private HttpRequest.Builder request(String path) {
        String port = context.getEnvironment().getRequiredProperty("local.server.port");
        // Well under the two minutes that Boot's own Hazelcast check would wait.
        return HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + "/actuator/" + path))
                .timeout(Duration.ofSeconds(30));
    }

    private Response send(HttpRequest.Builder request) throws Exception {
        HttpResponse<String> response = http.send(request.build(), HttpResponse.BodyHandlers.ofString());
        return new Response(response.statusCode(), response.body());
    }

    @Override
    public void close() {
        context.close();
    }

    record Response(int status, String body) {

        Object at(String jsonPath) {
            return JsonPath.read(body, jsonPath);
        }

        Map<String, Object> objectAt(String jsonPath) {
            return JsonPath.read(body, jsonPath);
        }
    }

    @EnableAutoConfiguration
    static class Source {}
}
