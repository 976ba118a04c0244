package io.nearcache.benchmarks.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class RelayTests {

    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    @Test
    void anAnswerArrivesWholeAndNoSoonerThanARoundTrip() throws IOException {
        Duration roundTrip = Duration.ofMillis(100);
        try (ServerSocket listener = new ServerSocket(0, 1, LOOPBACK);
                Relay relay = new Relay(listener.getLocalPort(), roundTrip);
                Socket client = new Socket(LOOPBACK, relay.port())) {
            long start = System.nanoTime();
            try (Socket server = listener.accept()) {
                client.getOutputStream().write(7);
                server.getOutputStream()
                        .write(new byte[] {(byte) server.getInputStream().read(), 8});
            }

            assertThat(client.getInputStream().readAllBytes()).containsExactly(7, 8);
            assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(roundTrip);
        }
    }

    @Test
    void answersDoNotQueueBehindOneThatIsUnderWay() throws IOException {
        try (ServerSocket listener = new ServerSocket(0, 1, LOOPBACK);
                Relay relay = new Relay(listener.getLocalPort(), Duration.ofHours(1));
                Socket client = new Socket(LOOPBACK, relay.port());
                Socket server = listener.accept()) {
            for (int i = 1; i <= 3; i++) {
                int sent = i;
                server.getOutputStream().write(0);
                Waits.until("the answer's departure", () -> relay.bytesFromServer() == sent);
            }

            assertThat(client.getInputStream().available()).isZero();
        }
    }
}
