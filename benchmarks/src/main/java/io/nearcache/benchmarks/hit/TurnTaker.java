package io.nearcache.benchmarks.hit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.infra.BenchmarkParams;
import org.openjdk.jmh.infra.IterationParams;
import org.openjdk.jmh.profile.InternalProfiler;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.Result;

/**
 * A fork's side of {@link Turns}. It is a profiler because JMH's other threads would spin while a setup method waits. The
 * first iteration, which includes the setup, takes no turn.
 */
public final class TurnTaker implements InternalProfiler {

    private final int port;
    private @Nullable Socket socket;
    private int iterations;

    public TurnTaker(String port) {
        this.port = Integer.parseInt(port);
    }

    @Override
    public String getDescription() {
        return "Takes turns with other forks";
    }

    @Override
    public void beforeIteration(BenchmarkParams benchmark, IterationParams iteration) {
        try {
            if (socket != null) {
                Turns.awaitSignal(socket);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public List<Result<?>> afterIteration(
            BenchmarkParams benchmark, IterationParams iteration, IterationResult result) {
        try {
            if (socket == null) {
                socket = Turns.patient(new Socket(InetAddress.getLoopbackAddress(), port));
            } else {
                Turns.signal(socket);
            }
            if (++iterations
                    == benchmark.getWarmup().getCount()
                            + benchmark.getMeasurement().getCount()) {
                // This JVM's exit would disturb the others' last turns.
                Turns.awaitSignal(socket);
                socket.close();
            }
            return List.of();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
