package io.nearcache.benchmarks.support;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Carries connections to a server on loopback, and makes it seem far away. Answers are held for the whole round trip,
 * which a client cannot tell from half of it each way. As on a wire, any number of them can be under way at once.
 */
public final class Relay implements AutoCloseable {

    private final ServerSocket listener;
    private final int serverPort;
    private final AtomicLong fromServer = new AtomicLong();
    private volatile Duration roundTrip;

    public Relay(int serverPort, Duration roundTrip) {
        this.serverPort = serverPort;
        this.roundTrip = roundTrip;
        try {
            listener = new ServerSocket(0, 0, InetAddress.getLoopbackAddress());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        inBackground(() -> {
            while (!listener.isClosed()) {
                Socket client = listener.accept();
                inBackground(() -> carry(client));
            }
        });
    }

    public int port() {
        return listener.getLocalPort();
    }

    public String address() {
        return "127.0.0.1:" + port();
    }

    public void setRoundTrip(Duration roundTrip) {
        this.roundTrip = roundTrip;
    }

    public long bytesFromServer() {
        return fromServer.get();
    }

    private void carry(Socket client) throws IOException {
        try (client;
                Socket server = new Socket(InetAddress.getLoopbackAddress(), serverPort)) {
            client.setTcpNoDelay(true);
            server.setTcpNoDelay(true);
            BlockingQueue<Chunk> underWay = new LinkedBlockingQueue<>();
            inBackground(() -> receive(server, underWay));
            inBackground(() -> deliver(underWay, client));
            client.getInputStream().transferTo(server.getOutputStream());
        }
    }

    private void receive(Socket server, BlockingQueue<Chunk> underWay) throws IOException {
        byte[] buffer = new byte[64 * 1024];
        try {
            for (int read = server.getInputStream().read(buffer);
                    read >= 0;
                    read = server.getInputStream().read(buffer)) {
                fromServer.addAndGet(read);
                underWay.add(new Chunk(Arrays.copyOf(buffer, read), System.nanoTime() + roundTrip.toNanos()));
            }
        } finally {
            underWay.add(new Chunk(new byte[0], System.nanoTime()));
        }
    }

    private static void deliver(BlockingQueue<Chunk> underWay, Socket client) throws IOException, InterruptedException {
        try (client) {
            for (Chunk chunk = underWay.take(); !chunk.isEnd(); chunk = underWay.take()) {
                Waits.pause(Duration.ofNanos(chunk.dueNanos() - System.nanoTime()));
                client.getOutputStream().write(chunk.bytes());
            }
        }
    }

    private static void inBackground(Transfer transfer) {
        Thread thread = new Thread(
                () -> {
                    try {
                        transfer.run();
                    } catch (IOException | InterruptedException closed) {
                        // One end has gone, which is how a relay ends.
                    }
                },
                "relay");
        thread.setDaemon(true);
        thread.start();
    }

    /** Takes no more connections. Each that is open ends with its client or its server. */
    @Override
    public void close() {
        try {
            listener.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @SuppressWarnings("ArrayRecordComponent") // Chunks are never compared.
    private record Chunk(byte[] bytes, long dueNanos) {

        boolean isEnd() {
            return bytes.length == 0;
        }
    }

    private interface Transfer {
        void run() throws IOException, InterruptedException;
    }
}
