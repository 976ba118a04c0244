package io.nearcache.test.shop;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.http.CacheControl;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
public class Pages {

    private final AtomicInteger calls = new AtomicInteger();

    @GetMapping("/page")
    ResponseEntity<String> page() {
        return ResponseEntity.ok()
                .cacheControl(CacheControl.maxAge(Duration.ofMinutes(1)))
                .body("page " + calls.incrementAndGet());
    }

    @GetMapping("/method")
    @Cacheable("pages")
    public String method() {
        return "method " + calls.incrementAndGet();
    }
}
