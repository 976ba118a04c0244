package io.nearcache.testing;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;

/** A TCP link between two loopback ports that a test can cut, freeze and slow down. */
public final class LoopbackProxy implements AutoCloseable {

    private static final String HOST = "127.0.0.1";

    private final ServerSocket server;
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
    private volatile int targetPort;
    private volatile boolean cut;
    private volatile boolean requestsPass;
    private volatile CountDownLatch thawed = new CountDownLatch(0);
    private volatile Duration delay = Duration.ZERO;

    /** Opens a proxy that leads nowhere until it is given a target. */
    public LoopbackProxy() {
        try {
            server = new ServerSocket(0, 128, InetAddress.getByAddress(new byte[] {127, 0, 0, 1}));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        daemon(this::acceptAll);
    }

    /** Returns the host and port to connect to. */
    public String address() {
        return HOST + ":" + server.getLocalPort();
    }

    /** Sends new connections to this loopback host and port. */
    public LoopbackProxy forwardTo(String address) {
        if (!address.startsWith(HOST + ":")) {
            throw new IllegalArgumentException("The target must be a port of " + HOST + ", but is " + address);
        }
        targetPort = Integer.parseInt(address.substring(HOST.length() + 1));
        return this;
    }

    /** Closes all connections, and new ones at once, until there is a new target. Call it before the old one stops. */
    public void forwardNowhere() {
        targetPort = 0;
        sockets.forEach(LoopbackProxy::closeQuietly);
    }

    /** Closes all connections, and new ones at once. Bytes that a freeze held back are lost. */
    public void cut() {
        cut = true;
        sockets.forEach(LoopbackProxy::closeQuietly);
    }

    /** Holds back all bytes while the connections stay open. They arrive late, when the link is restored. */
    public void freeze() {
        requestsPass = false;
        hold();
    }

    /** Does the same to the target's bytes alone, so that calls land and get no answer. */
    public void freezeAnswers() {
        requestsPass = true;
        hold();
    }

    private void hold() {
        if (thawed.getCount() == 0) {
            thawed = new CountDownLatch(1);
        }
    }

    /** Holds each chunk of bytes for this long, in each direction. */
    public void slow(Duration delay) {
        this.delay = delay;
    }

    /** Ends every fault. */
    public void restore() {
        cut = false;
        delay = Duration.ZERO;
        thawed.countDown();
    }

    @Override
    public void close() {
        closeQuietly(server);
        cut();
        thawed.countDown();
    }

    private void acceptAll() {
        while (!server.isClosed()) {
            try {
                Socket caller = server.accept();
                daemon(() -> connect(caller));
            } catch (IOException e) {
                closeQuietly(server);
            }
        }
    }

    private void connect(Socket caller) {
        // Listed before the checks, so that a cut at this moment cannot miss it.
        sockets.add(caller);
        int port = targetPort;
        try (caller;
                Socket target = cut || port == 0 ? null : new Socket(server.getInetAddress(), port)) {
            if (target != null) {
                sockets.add(target);
                daemon(() -> pump(target, caller, false));
                pump(caller, target, true);
            }
        } catch (IOException e) {
            // The target is down, which the caller learns from its closed connection.
        } finally {
            sockets.remove(caller);
        }
    }

    private void pump(Socket from, Socket to, boolean requests) {
        byte[] buffer = new byte[32 * 1024];
        try (from;
                to) {
            to.setTcpNoDelay(true);
            while (true) {
                int length = from.getInputStream().read(buffer);
                long millis = delay.toMillis();
                if (millis > 0) {
                    Thread.sleep(millis);
                }
                if (!(requests && requestsPass)) {
                    thawed.await();
                }
                if (length < 0) {
                    return;
                }
                to.getOutputStream().write(buffer, 0, length);
            }
        } catch (IOException | InterruptedException e) {
            // One end is gone, and closing the other passes that on.
        } finally {
            sockets.remove(from);
        }
    }

    private static void daemon(Runnable task) {
        Thread thread = new Thread(task, "loopback-proxy");
        thread.setDaemon(true);
        thread.start();
    }

    private static void closeQuietly(Closeable closeable) {
        try {
            closeable.close();
        } catch (IOException e) {
            // It is as closed as it can be.
        }
    }
}
