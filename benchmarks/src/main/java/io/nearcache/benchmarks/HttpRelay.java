package io.nearcache.benchmarks;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.atomic.AtomicLong;

/** Carries one client's connection to the member, on loopback, and counts the bytes that the member sends. */
final class HttpRelay implements AutoCloseable {

    private final ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
    private final AtomicLong fromMember = new AtomicLong();

    HttpRelay(String member) throws IOException {
        int memberPort = Integer.parseInt(member.substring(member.indexOf(':') + 1));
        inBackground(() -> {
            try (Socket client = listener.accept();
                    Socket server = new Socket(InetAddress.getLoopbackAddress(), memberPort)) {
                client.setTcpNoDelay(true);
                server.setTcpNoDelay(true);
                inBackground(() -> copy(server, client, fromMember));
                copy(client, server, new AtomicLong());
            }
        });
    }

    String address() {
        return "127.0.0.1:" + listener.getLocalPort();
    }

    long bytesFromMember() {
        return fromMember.get();
    }

    private static void copy(Socket from, Socket to, AtomicLong count) throws IOException {
        byte[] buffer = new byte[64 * 1024];
        for (int read = from.getInputStream().read(buffer);
                read >= 0;
                read = from.getInputStream().read(buffer)) {
            count.addAndGet(read);
            to.getOutputStream().write(buffer, 0, read);
        }
    }

    private static void inBackground(Transfer transfer) {
        Thread thread = new Thread(() -> {
            try {
                transfer.run();
            } catch (IOException closed) {
                // One end has gone, which is how a relay ends.
            }
        });
        thread.setDaemon(true);
        thread.start();
    }

    @Override
    public void close() throws IOException {
        listener.close();
    }

    private interface Transfer {
        void run() throws IOException;
    }
}
