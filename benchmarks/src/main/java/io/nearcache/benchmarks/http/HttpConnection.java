package io.nearcache.benchmarks.http;

import io.nearcache.benchmarks.support.Checks;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;

/** A kept-alive connection that does little but read, since it shares the cores with the server that it measures. */
final class HttpConnection implements AutoCloseable {

    private final Socket socket;
    private final InputStream in;
    private final byte[] buffer = new byte[64 * 1024];

    HttpConnection(int port) {
        try {
            socket = new Socket(InetAddress.getLoopbackAddress(), port);
            socket.setSoTimeout(60_000);
            in = new BufferedInputStream(socket.getInputStream(), buffer.length);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Gets a body of the expected length, and tells whether it was a hit. Each extra header ends in its line break. */
    boolean get(String path, String headers, int expectedLength, OutputStream body) {
        try {
            String request = "GET " + path + " HTTP/1.1\r\nHost: localhost\r\n" + headers + "\r\n";
            socket.getOutputStream().write(request.getBytes(StandardCharsets.US_ASCII));
            boolean hit = false;
            long length = -1;
            for (String line = line(); !line.isEmpty(); line = line()) {
                hit |= line.startsWith("Cache-Status: NearCache; hit");
                if (line.startsWith("Content-Length: ")) {
                    length = Long.parseLong(line.substring(line.indexOf(' ') + 1));
                }
            }
            Checks.equal("bytes in the body", expectedLength, length);
            while (length > 0) {
                int read = in.read(buffer, 0, (int) Math.min(buffer.length, length));
                if (read < 0) {
                    throw new EOFException("The body was cut short");
                }
                body.write(buffer, 0, read);
                length -= read;
            }
            return hit;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private String line() throws IOException {
        StringBuilder line = new StringBuilder();
        for (int next = in.read(); next != '\n'; next = in.read()) {
            if (next < 0) {
                throw new EOFException("The server closed the connection");
            }
            line.append((char) next);
        }
        return line.toString().strip();
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
