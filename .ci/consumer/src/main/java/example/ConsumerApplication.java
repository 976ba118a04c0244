package example;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.Assert;

/** Uses each tier once, as a member and as a client, and ends with an exception if anything is amiss. */
@SpringBootApplication
public class ConsumerApplication {

    public static void main(String[] args) throws IOException, InterruptedException {
        try (ConfigurableApplicationContext context = SpringApplication.run(ConsumerApplication.class, args)) {
            checkCaching(context.getBean(Orders.class), context.getBean(NearCacheManager.class));
            String port = context.getEnvironment().getProperty("local.server.port");
            if (port != null) {
                checkActuator("http://127.0.0.1:" + port + "/actuator/");
            }
            checkClientOf(context);
            System.out.println("checked: " + (port != null ? "web" : "plain"));
        }
    }

    private static void checkCaching(Orders orders, NearCacheManager manager) {
        Orders.Order loaded = orders.find(1);
        NearCache cache = manager.getCache("orders");
        Assert.state(orders.find(1).equals(loaded) && cache.getStatistics().nearHits() == 1, "no near hit");
        cache.dropNearCopies();
        Assert.state(orders.find(1).equals(loaded) && cache.getStatistics().remoteHits() == 1, "no remote hit");
        orders.changed(1);
        Assert.state(orders.find(1).load() == 2, "no load after an evict");
    }

    /** Starts a second instance as a client of the first one's member. */
    private static void checkClientOf(ConfigurableApplicationContext first) throws InterruptedException {
        HazelcastInstance member = first.getBean(HazelcastInstance.class);
        int port = member.getCluster().getLocalMember().getAddress().getPort();
        try (ConfigurableApplicationContext second = SpringApplication.run(
                ConsumerApplication.class,
                "--spring.main.web-application-type=none",
                "--nearcache.hazelcast.addresses=127.0.0.1:" + port,
                "--nearcache.hazelcast.cluster-name=" + member.getConfig().getClusterName())) {
            Orders.Order loaded = first.getBean(Orders.class).find(2);
            NearCache cache = second.getBean(NearCacheManager.class).getCache("orders");
            Assert.state(second.getBean(Orders.class).find(2).equals(loaded), "the client shares nothing");
            Assert.state(cache.hasNearCopy(2L), "the client has no near copy");
            first.getBean(Orders.class).changed(2);
            for (int polls = 0; cache.getStatistics().invalidationsReceived() == 0 || cache.hasNearCopy(2L); polls++) {
                Assert.state(polls < 600, "the evict did not reach the client");
                Thread.sleep(50);
            }
        }
    }

    private static void checkActuator(String base) throws IOException {
        expect(base + "health/nearCache", "\"status\":\"UP\"");
        expect(base + "health/hazelcast", "\"status\":\"UP\"");
        expect(base + "nearcache/orders", "\"misses\":2");
        expect(base + "metrics/cache.gets?tag=name:orders&tag=result:hit", "\"value\":2.0");
    }

    private static void expect(String url, String text) throws IOException {
        try (InputStream response = URI.create(url).toURL().openStream()) {
            String body = new String(response.readAllBytes(), StandardCharsets.UTF_8);
            Assert.state(body.contains(text), url + " lacks " + text + ": " + body);
        }
    }
}
