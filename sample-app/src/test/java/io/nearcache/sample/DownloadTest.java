package io.nearcache.sample;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.context.SpringBootTest.WebEnvironment;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.web.client.RestClient;

/** The properties keep a starved machine from looking like an outage. */
@DirtiesContext
@SpringBootTest(
        webEnvironment = WebEnvironment.RANDOM_PORT,
        properties = {"nearcache.remote-timeout=30s", "nearcache.max-staleness=60s"})
class DownloadTest {

    @LocalServerPort
    private int port;

    @Test
    void rangesComeFromTheCache() {
        ResponseEntity<String> first = range("0-15");
        ResponseEntity<String> second = range("800000-800031");

        assertThat(first.getBody()).isEqualTo("offset 00000000\n");
        assertThat(second.getStatusCode()).isEqualTo(HttpStatus.PARTIAL_CONTENT);
        assertThat(second.getBody()).isEqualTo("offset 00800000\noffset 00800016\n");
        assertThat(second.getHeaders().getFirst("Cache-Status")).startsWith("NearCache; hit");
        assertThat(second.getHeaders().getFirst("Generation")).isEqualTo("1");
    }

    private ResponseEntity<String> range(String range) {
        return RestClient.create("http://127.0.0.1:" + port)
                .get()
                .uri("/downloads/offsets.txt")
                .header(HttpHeaders.RANGE, "bytes=" + range)
                .retrieve()
                .toEntity(String.class);
    }
}
