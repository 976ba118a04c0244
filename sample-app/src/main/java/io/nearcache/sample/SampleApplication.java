package io.nearcache.sample;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cache.annotation.EnableCaching;

/** Starts the catalogue. Caching is enabled here for the sake of {@code spring.cache.type}: Near Cache does it itself. */
@EnableCaching
@SpringBootApplication
public class SampleApplication {

    public static void main(String[] args) {
        // Two instances share H2 over TCP, and this property is its only way not to listen on every interface.
        System.setProperty("h2.bindAddress", "127.0.0.1");
        SpringApplication.run(SampleApplication.class, args);
    }
}
