package io.nearcache.benchmarks.hit;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;

/**
 * Has JMH's forks run their iterations in turns. Each subject then has a JVM of its own, and a drift of the machine still
 * hits them alike.
 */
final class Turns implements AutoCloseable {

    private static final int PATIENCE_MILLIS = 120_000;

    private final ServerSocket server = new ServerSocket(0, 0, InetAddress.getLoopbackAddress());
    private final List<Socket> forks = new ArrayList<>();

    Turns() throws IOException {
        server.setSoTimeout(PATIENCE_MILLIS);
    }

    int port() {
        return server.getLocalPort();
    }

    /** Waits until all forks are set up, gives each its turns, and then lets them end. */
    void give(int forkCount, int warmUps, int turns) throws IOException {
        while (forks.size() < forkCount) {
            forks.add(patient(server.accept()));
        }
        // Each warms up without a break, since the compiler drops the methods that have stopped running from its queue.
        for (Socket fork : forks) {
            for (int turn = 0; turn < warmUps; turn++) {
                giveOne(fork);
            }
        }
        for (int turn = 0; turn < turns; turn++) {
            for (Socket fork : forks) {
                giveOne(fork);
            }
        }
        for (Socket fork : forks) {
            signal(fork);
        }
    }

    @Override
    public void close() throws IOException {
        for (Socket fork : forks) {
            fork.close();
        }
        server.close();
    }

    private static void giveOne(Socket fork) throws IOException {
        signal(fork);
        awaitSignal(fork);
    }

    static Socket patient(Socket socket) throws IOException {
        socket.setSoTimeout(PATIENCE_MILLIS);
        socket.setTcpNoDelay(true);
        return socket;
    }

    static void signal(Socket socket) throws IOException {
        socket.getOutputStream().write(0);
    }

    static void awaitSignal(Socket socket) throws IOException {
        if (socket.getInputStream().read() < 0) {
            throw new IOException("Another JVM of this benchmark has ended early");
        }
    }
}
