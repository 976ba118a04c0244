package io.nearcache.autoconfigure.app;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;

/** An application as a new user writes it. It prints what its calls cost, for a test that runs it in its own JVM. */
@SpringBootConfiguration
@EnableAutoConfiguration
public class PlainApplication {

    public static void main(String[] args) {
        try (ConfigurableApplicationContext context = SpringApplication.run(PlainApplication.class, args)) {
            Catalogue catalogue = context.getBean(Catalogue.class);
            catalogue.product(1);
            catalogue.product(1);
            catalogue.evict(1);
            catalogue.productLater(1).join();
            catalogue.productOnce(1);
            System.out.println("loads: " + catalogue.loads());
            System.out.println("finished");
        }
    }

    @Bean
    Catalogue catalogue() {
        return new Catalogue();
    }

    public record Product(int id, int load) {}

    public static class Catalogue {

        private final AtomicInteger loads = new AtomicInteger();

        @Cacheable("products")
        public Product product(int id) {
            return new Product(id, loads.incrementAndGet());
        }

        @Cacheable("products")
        public CompletableFuture<Product> productLater(int id) {
            return CompletableFuture.completedFuture(product(id));
        }

        @Cacheable(cacheNames = "products", sync = true)
        public Product productOnce(int id) {
            return product(id);
        }

        @CacheEvict("products")
        public void evict(int id) {}

        public int loads() {
            return loads.get();
        }
    }
}
