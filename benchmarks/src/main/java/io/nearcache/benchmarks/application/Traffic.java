package io.nearcache.benchmarks.application;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcache.benchmarks.lab.Rounds;
import io.nearcache.benchmarks.subject.RankedKeys;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Clients that read and update skewed products, each on one instance and as fast as it answers. An update raises the price
 * by one, so a read is stale if its price is below that of an update that had returned before the read was sent.
 */
final class Traffic {

    static final int PRODUCTS = 1000;

    private static final int REQUESTS_FOR_EACH_UPDATE = 20;
    private static final int[] RANKS = RankedKeys.skewedRanks(PRODUCTS, 1 << 17, 1);
    private static final Pattern PRICE = Pattern.compile("\"price\":(\\d+)");

    private final List<Integer> ports;
    private final List<AtomicInteger> prices =
            Stream.generate(AtomicInteger::new).limit(PRODUCTS).toList();
    private final AtomicInteger sent = new AtomicInteger();

    Traffic(List<Integer> ports) {
        this.ports = ports;
    }

    Answers run(int clients, Duration time) {
        Queue<Long> nanos = new ConcurrentLinkedQueue<>();
        AtomicInteger reads = new AtomicInteger();
        AtomicInteger stale = new AtomicInteger();
        long end = System.nanoTime() + time.toNanos();
        double seconds = Rounds.seconds(clients, clients, client -> {
            int port = ports.get(client % ports.size());
            while (System.nanoTime() - end < 0) {
                int request = sent.getAndIncrement();
                int rank = RANKS[request % RANKS.length];
                if (request % REQUESTS_FOR_EACH_UPDATE == 0) {
                    update(port, rank, nanos);
                } else {
                    int acknowledged = prices.get(rank).get();
                    reads.incrementAndGet();
                    if (send(port, rank, null, nanos) < acknowledged) {
                        stale.incrementAndGet();
                    }
                }
            }
        });
        return new Answers(seconds, List.copyOf(nanos), reads.get(), stale.get());
    }

    /** The updates of one product take turns, so that its price only rises. */
    private void update(int port, int rank, Queue<Long> nanos) {
        AtomicInteger price = prices.get(rank);
        synchronized (price) {
            price.set(send(port, rank, "{\"name\":\"Product\",\"price\":" + (price.get() + 1) + "}", nanos));
        }
    }

    /** Reads a product, or updates it if there is a form. Notes the time, and returns the price in the answer. */
    private static int send(int port, int rank, @Nullable String form, Queue<Long> nanos) {
        long start = System.nanoTime();
        String answer = exchange(URI.create("http://127.0.0.1:" + port + "/api/products/" + (rank + 1)), form);
        nanos.add(System.nanoTime() - start);
        Matcher price = PRICE.matcher(answer);
        if (!price.find()) {
            throw new IllegalStateException("The answer has no price: " + answer);
        }
        return Integer.parseInt(price.group(1));
    }

    /** This client works on the caller's thread, so it takes little of the cores that it shares with the servers. */
    private static String exchange(URI uri, @Nullable String form) {
        try {
            HttpURLConnection connection = (HttpURLConnection) uri.toURL().openConnection(Proxy.NO_PROXY);
            connection.setReadTimeout(60_000);
            connection.setRequestProperty("Accept", "application/json");
            if (form != null) {
                connection.setRequestMethod("PUT");
                connection.setRequestProperty("Content-Type", "application/json");
                connection.setDoOutput(true);
                connection.getOutputStream().write(form.getBytes(UTF_8));
            }
            try (InputStream body = connection.getInputStream()) {
                return new String(body.readAllBytes(), UTF_8);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /**
     * What the clients saw in one run.
     *
     * @param nanos the time of each request
     */
    record Answers(double seconds, List<Long> nanos, int reads, int stale) {}
}
