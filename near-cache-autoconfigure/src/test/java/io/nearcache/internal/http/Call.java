package io.nearcache.internal.http;

import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import org.springframework.http.HttpHeaders;

/** One request over a socket of its own. No HTTP client lets a test set the host, and see trailers and cut bodies. */
final class Call implements AutoCloseable {

    private final Socket socket;
    private final InputStream in;
    private final boolean head;

    Call(int port, String method, String target, String... headerLines) {
        List<String> lines = new ArrayList<>(List.of(method + " " + target + " HTTP/1.1"));
        lines.addAll(List.of(headerLines));
        if (lines.stream().noneMatch(line -> line.startsWith("Host:"))) {
            lines.add("Host: shop.test");
        }
        head = method.equals("HEAD");
        try {
            socket = new Socket(InetAddress.getLoopbackAddress(), port);
            socket.setSoTimeout((int) Site.PATIENCE.toMillis());
            socket.getOutputStream()
                    .write((String.join("\r\n", lines) + "\r\n\r\n").getBytes(StandardCharsets.ISO_8859_1));
            in = new BufferedInputStream(socket.getInputStream());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Reads the response to its end, or to the end of the connection. */
    Reply reply() {
        try (socket) {
            int status = Integer.parseInt(line().split(" ", -1)[1]);
            HttpHeaders headers = fields();
            if (status < 200) {
                return reply();
            }
            ByteArrayOutputStream body = new ByteArrayOutputStream();
            HttpHeaders trailers = new HttpHeaders();
            boolean complete = true;
            try {
                if (head || status == 204 || status == 304) {
                    socket.shutdownOutput();
                    in.transferTo(body);
                } else if (headers.containsHeader("Transfer-Encoding")) {
                    for (int size = Integer.parseInt(line(), 16); size > 0; size = Integer.parseInt(line(), 16)) {
                        read(size, body);
                        line();
                    }
                    trailers = fields();
                } else {
                    read((int) headers.getContentLength(), body);
                }
            } catch (EOFException e) {
                complete = false;
            }
            return new Reply(status, headers, body.toString(StandardCharsets.UTF_8), trailers, complete);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Reads up to a line that contains a text. */
    void skipTo(String text) throws IOException {
        String line;
        do {
            line = line();
        } while (!line.contains(text));
    }

    @Override
    public void close() throws IOException {
        socket.setSoLinger(true, 0);
        socket.close();
    }

    private void read(int size, ByteArrayOutputStream body) throws IOException {
        byte[] bytes = in.readNBytes(size);
        body.write(bytes);
        if (bytes.length < size) {
            throw new EOFException();
        }
    }

    private HttpHeaders fields() throws IOException {
        HttpHeaders fields = new HttpHeaders();
        for (String line = line(); !line.isEmpty(); line = line()) {
            String[] field = line.split(":", 2);
            fields.add(field[0], field[1].trim());
        }
        return fields;
    }

    private String line() throws IOException {
        StringBuilder line = new StringBuilder();
        for (int next = in.read(); next != '\n'; next = in.read()) {
            if (next < 0) {
                throw new EOFException();
            }
            line.append((char) next);
        }
        return line.toString().trim();
    }
}
