package example;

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

/** Uses each tier once, and ends with an exception if anything is amiss. */
@SpringBootApplication
public class ConsumerApplication {

    public static void main(String[] args) throws IOException {
        try (ConfigurableApplicationContext context = SpringApplication.run(ConsumerApplication.class, args)) {
            checkCaching(context.getBean(Orders.class), context.getBean(NearCacheManager.class));
            String port = context.getEnvironment().getProperty("local.server.port");
            if (port != null) {
                checkActuator("http://127.0.0.1:" + port + "/actuator/");
            }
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
