package guard;

import guard.GuardApplication.Answer;
import guard.GuardApplication.Operation;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.springframework.http.MediaType;
import org.springframework.http.client.JdkClientHttpRequestFactory;
import org.springframework.web.client.RestClient;
import tools.jackson.databind.JsonNode;

/** A {@link GuardApplication} on one build, as a client of the member. */
final class RunningApplication {

    private final String name;
    private final Build build;
private final Jvm jvm;
    private RestClient http;

    /** Starts the process, and does not wait for it. */
    RunningApplication(String name, Build build, String member, Map<String, String> properties) throws IOException {
        Map<String, String> all = new HashMap<>(properties);
        all.put("spring.main.banner-mode", "off");
        all.put("server.address", "127.0.0.1");
        all.put("server.port", "0");
        all.put("management.endpoints.web.exposure.include", "health,metrics,nearcache");
        all.put("management.endpoint.health.show-details", "always");
        all.put("management.endpoint.nearcache.access", "unrestricted");
        all.put("nearcache.hazelcast.addresses", member);
        // A busy machine must not look like an outage.
        all.put("nearcache.remote-timeout", Expect.PATIENCE.toSeconds() + "s");
        all.put("nearcache.max-staleness", Expect.PATIENCE.multipliedBy(2).toSeconds() + "s");
        List<String> arguments = new ArrayList<>(List.of("-cp", build.classPath(), GuardApplication.class.getName()));
        all.forEach((key, value) -> arguments.add("--" + key + "=" + value));
        this.name = name;
this.build = build;
        this.jvm = new Jvm(name, arguments);
    }

    void awaitReady() {
        JdkClientHttpRequestFactory requests = new JdkClientHttpRequestFactory();
        requests.setReadTimeout(Expect.PATIENCE.multipliedBy(2));
        http = RestClient.builder()
                .requestFactory(requests)
                .baseUrl("http://" + jvm.awaitAddress())
                .build();
        awaitHealth("UP");
    }

    void awaitHealth(String status) {
        Expect.within(
                Expect.PATIENCE.multipliedBy(3), "the health of " + name, status, () -> actuator("health/nearCache")
                        .path("status")
                        .asString());
    }

    /** Takes an {@link Operation} or a {@link ServiceCall}. */
    String call(Enum<?> operation, Call call) {
        return http.post()
                .uri((operation instanceof ServiceCall ? "/service-calls/" : "/calls/") + operation)
                .contentType(MediaType.APPLICATION_JSON)
                .body(call)
                .retrieve()
                .body(Answer.class)
                .text();
    }

    /** The release cannot read what HEAD's code has made, which is another build's. */
 boolean readsResultsOf(RunningApplication other) { return build == Build.HEAD || other.build == Build.RELEASE; }

 boolean isNear(Call call) {
        return Boolean.parseBoolean(call(Operation.IS_NEAR, call));
    }

    /** Returns one of the counts that the endpoint gives for a cache. */
    long count(String cache, String field) {
        return actuator("nearcache/" + cache).required(field).asLong();
    }

    /** Makes a write, and waits until the listener has read it in the log. Hazelcast's own events do not count. */
    void writeAndTell(RunningApplication listener, Enum<?> write, Call call) {
        long heard = listener.count(call.cache(), "invalidationsReceived");
        call(write, call);
        Expect.soon(
                listener + " has heard " + this + "'s " + write + " of " + call,
                true,
                () -> listener.count(call.cache(), "invalidationsReceived") > heard);
    }

    /** Returns the body of the response, whatever its status. */
    JsonNode actuator(String path) {
        return http.get().uri("/actuator/" + path).exchange((request, response) -> response.bodyTo(JsonNode.class));
    }

    JsonNode actuator(String path, Map<String, String> body) {
        return http.post()
                .uri("/actuator/" + path)
                .contentType(MediaType.APPLICATION_JSON)
                .body(body)
                .exchange((request, response) -> response.bodyTo(JsonNode.class));
    }

    void shutDown() {
        jvm.shutDown();
    }

    @Override
    public String toString() {
        return name;
    }
}
