package io.nearcache.sample;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.http.CacheControl;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

/**
 * A download that knows nothing of ranges. The HTTP cache in front of it stores the body in parts and cuts every range
 * from those, which the {@code Cache-Status} and {@code Generation} headers show.
 */
@RestController
@RequestMapping("/downloads")
class DownloadController {

    private static final int LINES = 100_000;

    private final AtomicInteger generations = new AtomicInteger();

    /** Each line has 16 bytes and names its own offset, so a range can be checked by eye. */
    @GetMapping("/offsets.txt")
    ResponseEntity<byte[]> offsets() {
        StringBuilder text = new StringBuilder();
        for (int line = 0; line < LINES; line++) {
            text.append(String.format(Locale.ROOT, "offset %08d", text.length()))
                    .append('\n');
        }
        return ResponseEntity.ok()
                .cacheControl(CacheControl.maxAge(Duration.ofMinutes(10)))
                .contentType(MediaType.TEXT_PLAIN)
                .header(HttpHeaders.ACCEPT_RANGES, "bytes")
                .header("Generation", Integer.toString(generations.incrementAndGet()))
                .body(text.toString().getBytes(StandardCharsets.US_ASCII));
    }
}
