package io.nearcache.benchmarks.http;

import static io.nearcache.benchmarks.http.HttpApplication.LARGE_BYTES;
import static io.nearcache.benchmarks.http.HttpApplication.SMALL_BYTES;

import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.lab.Rounds;
import io.nearcache.benchmarks.report.Figure;
import io.nearcache.benchmarks.report.Row;
import io.nearcache.benchmarks.report.Section;
import io.nearcache.benchmarks.report.Target;
import io.nearcache.benchmarks.subject.Subject;
import io.nearcache.benchmarks.support.Checks;
import io.nearcache.benchmarks.support.Relay;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.CheckedOutputStream;
import org.springframework.util.Assert;

/** The HTTP cache: the rate of hits, the traffic of a range, and a large body in a small heap. */
public final class HttpRows {

    private static final String OURS = Subject.NEAR_CACHE.label();
    private static final String CONTROLLER = "controller";
    private static final String WANTED = "wanted";
    private static final String LARGE = "/cached/large";
    private static final int PART_BYTES = 16 * 1024;
    private static final int RANGE_BYTES = 1024;
    private static final int CONNECTIONS = 4;
    private static final int DOWNLOADS = 8;
    private static final OutputStream NOWHERE = OutputStream.nullOutputStream();

    private final Lab lab;

    public HttpRows(Lab lab) {
        this.lab = lab;
    }

    public Section section() {
        return new Section(
                "HTTP response cache",
                List.of(
                        rateRow("unified"),
                        rateRow("divided"),
                        row(
                                "http.range",
                                "most that a 1 KB range of a 50 MB divided body moves",
                                Target.atMost(1, WANTED),
                                this::range),
                        row(
                                "http.heap",
                                "50 MB divided body to 8 clients, 128 MB heap",
                                Target.atLeast(1, WANTED),
                                this::downloads)));
    }

    private Row rateRow(String mode) {
        return row(
                "http.rate." + mode,
                "10 KB response, " + mode + ", " + CONNECTIONS + " connections",
                Target.atLeast(0.9, CONTROLLER),
                () -> rate(mode));
    }

    private static Row row(String id, String work, Target target, Measurement measurement) {
        return new Row(id, work, List.of(target), () -> {
            try {
                return measurement.take();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    private String member() {
        return lab.memberFor(Subject.NEAR_CACHE).address();
    }

    private Map<String, Figure> rate(String mode) throws IOException {
        try (HttpServer server = new HttpServer(member(), mode, 512)) {
            List<HttpConnection> connections =
                    Stream.generate(server::connect).limit(CONNECTIONS).toList();
            connections.get(0).get("/cached/small", "", SMALL_BYTES, NOWHERE);
            List<List<Double>> rates = Rounds.take(
                    List.of("/cached/small", "/plain/small"),
                    lab.effort(14, 2),
                    lab.effort(10, 3),
                    path -> rate(connections, path));
            for (HttpConnection connection : connections) {
                connection.close();
            }
            Map<String, Figure> figures = new LinkedHashMap<>();
            figures.put(OURS, Figure.of(rates.get(0), "/s"));
            figures.put(CONTROLLER, Figure.of(rates.get(1), "/s"));
            return figures;
        }
    }

    private static double rate(List<HttpConnection> connections, String path) {
        int each = 1_500;
        AtomicLong hits = new AtomicLong();
        double seconds = Rounds.seconds(
                CONNECTIONS,
                CONNECTIONS,
                index -> hits.addAndGet(IntStream.range(0, each)
                        .filter(unused -> connections.get(index).get(path, "", SMALL_BYTES, NOWHERE))
                        .count()));
        Checks.equal("hits", path.startsWith("/cached") ? (long) each * CONNECTIONS : 0, hits.get());
        return each * CONNECTIONS / seconds;
    }

    /** Each range crosses a border between two parts that have not been read. The audit would read parts of its own. */
    private Map<String, Figure> range() throws IOException {
        try (Relay relay = new Relay(lab.memberFor(Subject.NEAR_CACHE).port(), Duration.ZERO);
                HttpServer server = new HttpServer(relay.address(), "divided", 512, "--nearcache.audit.enabled=false");
                HttpConnection connection = server.connect()) {
            fill(connection);
            long most = 0;
            for (long border = 10L * PART_BYTES; border < LARGE_BYTES; border += 100L * PART_BYTES) {
                long start = border - RANGE_BYTES / 2;
                long before = relay.bytesFromServer();
                boolean hit = connection.get(
                        LARGE,
                        "Range: bytes=" + start + "-" + (start + RANGE_BYTES - 1) + "\r\n",
                        RANGE_BYTES,
                        NOWHERE);
                long moved = relay.bytesFromServer() - before;
                Assert.state(hit && moved > RANGE_BYTES, "The range did not come from the cluster through the relay");
                most = Math.max(most, moved);
            }
            Map<String, Figure> figures = new LinkedHashMap<>();
            figures.put(OURS, Figure.exact((double) Math.floorDiv(most, PART_BYTES), "parts"));
            figures.put(WANTED, Figure.exact(2, "parts"));
            figures.put("traffic", Figure.exact((double) most, "B"));
            return figures;
        }
    }

    private Map<String, Figure> downloads() throws IOException {
        CheckedOutputStream expected = new CheckedOutputStream(NOWHERE, new CRC32());
        HttpApplication.writeLarge(expected);
        try (HttpServer server = new HttpServer(member(), "divided", 128);
                HttpConnection first = server.connect()) {
            fill(first);
            AtomicInteger intact = new AtomicInteger();
            double seconds = Rounds.seconds(DOWNLOADS, DOWNLOADS, unused -> {
                try (HttpConnection connection = server.connect()) {
                    CheckedOutputStream body = new CheckedOutputStream(NOWHERE, new CRC32());
                    if (connection.get(LARGE, "", LARGE_BYTES, body)
                            && body.getChecksum().getValue()
                                    == expected.getChecksum().getValue()) {
                        intact.incrementAndGet();
                    }
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            });
            Map<String, Figure> figures = new LinkedHashMap<>();
            figures.put(OURS, Figure.exact(intact.get(), "intact hits"));
            figures.put(WANTED, Figure.exact(DOWNLOADS, "intact hits"));
            figures.put("traffic", Figure.exact(DOWNLOADS * (LARGE_BYTES / 1024.0 / 1024) / seconds, "MB/s"));
            return figures;
        }
    }

    /** The second request on the connection is read only once the first has stored its header. */
    private static void fill(HttpConnection connection) {
        connection.get(LARGE, "", LARGE_BYTES, NOWHERE);
        Assert.state(connection.get(LARGE, "Range: bytes=0-0\r\n", 1, NOWHERE), "The large body was not stored");
    }

    private interface Measurement {
        Map<String, Figure> take() throws IOException;
    }
}
