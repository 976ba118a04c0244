package io.nearcache.testing;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Ports that a test must name before it binds them. They lie below those that the system gives out, one of which an outgoing
 * connection could take in between. A member that calls such a port after its peer has stopped can even reach itself.
 */
public final class Ports {

    private static final int FIRST = 10_000;
    private static final int COUNT = 20_000;

    /** Test JVMs that run side by side start far apart. */
    private static final AtomicInteger next =
            new AtomicInteger((int) (ProcessHandle.current().pid() * 211 % COUNT));

    private Ports() {}

    public static int freePort() {
        IOException taken = null;
        for (int tries = 0; tries < 100; tries++) {
            int port = FIRST + next.getAndIncrement() % COUNT;
            try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
                return socket.getLocalPort();
            } catch (IOException e) {
                taken = e;
            }
        }
        throw new IllegalStateException("A hundred ports in a row are taken", taken);
    }
}
