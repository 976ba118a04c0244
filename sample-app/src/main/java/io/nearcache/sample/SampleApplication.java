package io.nearcache.sample;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;

/** Starts the catalogue. */
@SpringBootApplication
public class SampleApplication {

    public static void main(String[] args) {
        // Two instances share H2 over TCP, and this property is its only way not to listen on every interface.
        System.setProperty("h2.bindAddress", "127.0.0.1");
        SpringApplication.run(SampleApplication.class, args);
    }
}
