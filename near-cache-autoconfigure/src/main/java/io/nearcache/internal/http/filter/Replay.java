package io.nearcache.internal.http.filter;

import io.nearcache.internal.http.protocol.Answer;
import io.nearcache.internal.http.protocol.Body;
import io.nearcache.internal.http.protocol.CacheRequest;
import io.nearcache.internal.http.protocol.CacheStatus;
import io.nearcache.internal.http.protocol.Directives;
import io.nearcache.internal.http.protocol.Headers;
import io.nearcache.internal.http.protocol.StoredResponse;
import io.nearcache.internal.http.storage.BodyStore;
import io.nearcache.internal.http.storage.ResponseStore;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.springframework.http.HttpHeaders;

/** Answers a request from a stored response. */
final class Replay {

    /** The attribute of a request whose connection is being aborted. */
    static final String ABORTED = Replay.class.getName() + ".ABORTED";

    private static final Set<String> CONTENT_FIELDS =
            Set.of("content-type", "content-encoding", "content-language", "trailer");

    private final ResponseStore store;
    private final CacheRequest request;
    private final StoredResponse stored;
    private final HttpServletResponse response;
    private long written;

    private Replay(ResponseStore store, CacheRequest request, StoredResponse stored, HttpServletResponse response) {
        this.store = store;
        this.request = request;
        this.stored = stored;
        this.response = response;
    }

    /**
     * Returns false, with the cache cleaned up and the response as it was, if a part is missing.
     *
     * @throws IOException also if a part is missing and the response has begun, for the container to abort it
     */
    static boolean send(
            ResponseStore store,
            CacheRequest request,
            StoredResponse stored,
            CacheStatus status,
            HttpServletResponse response)
            throws IOException {
        Headers before = stored.body() instanceof Body.Parts ? Headers.of(response) : Headers.NONE;
        Replay replay = new Replay(store, request, stored, response);
        try {
            replay.send(status);
            return true;
        } catch (BodyStore.MissingPartException e) {
            store.discard(request.key(), stored.body());
            // Filters such as Spring Security's add their headers, once only, when a buffer's worth has been written.
            if (!response.isCommitted() && replay.written < response.getBufferSize()) {
                before.restore(response);
                return false;
            }
            request.servlet().setAttribute(ABORTED, true);
            response.flushBuffer();
            throw e;
        }
    }

    private void send(CacheStatus status) throws IOException {
        long now = store.now();
        long size = stored.body().size();
        Answer answer = Answer.to(request, stored.status(), stored.headers(), size, now);
        response.setStatus(answer.status());
        if (answer.status() == Answer.UNSATISFIABLE) {
            status.addTo(response);
            response.setHeader(HttpHeaders.CONTENT_RANGE, Answer.Range.unsatisfiedOf(size));
            return;
        }
        boolean notModified = answer.status() == Answer.NOT_MODIFIED;
        (notModified ? stored.headers().without(CONTENT_FIELDS::contains) : stored.headers()).applyTo(response);
        response.setHeader(
                HttpHeaders.AGE,
                Long.toString(
                        Math.min(Directives.MAX_SECONDS, stored.freshness().age(now) / 1000)));
        status.withTimeToLive(stored.freshness(), now).addTo(response);
        if (answer.ranges().size() > 1) {
            sendMultipart(answer.ranges());
        } else if (answer.status() == Answer.PARTIAL) {
            Answer.Range range = answer.ranges().get(0);
            response.setHeader(HttpHeaders.CONTENT_RANGE, range.of(size));
            response.setContentLengthLong(range.length());
            copy(range);
        } else if (!notModified && stored.status() != HttpServletResponse.SC_NO_CONTENT) {
            if (request.isHead() || !offerTrailers()) {
                response.setContentLengthLong(size);
            }
            if (!request.isHead()) {
                copy(new Answer.Range(0, size));
            }
        }
    }

    private boolean offerTrailers() {
        if (stored.trailers().isEmpty()) {
            return false;
        }
        try {
            response.setTrailerFields(stored::trailers);
            return true;
        } catch (IllegalStateException e) {
            // The protocol of this client has no trailers.
            return false;
        }
    }

    private void sendMultipart(List<Answer.Range> ranges) throws IOException {
        String boundary = UUID.randomUUID().toString();
        String type = stored.headers().first(HttpHeaders.CONTENT_TYPE);
        // A part's head is not checked by the container, as the head of the response is.
        String typeLine = type == null ? "" : "Content-Type: " + type.replaceAll("\\p{Cntrl}", " ") + "\r\n";
        response.setCharacterEncoding((String) null);
        response.setContentType("multipart/byteranges; boundary=" + boundary);
        for (Answer.Range range : ranges) {
            print("\r\n--" + boundary + "\r\n" + typeLine + "Content-Range: "
                    + range.of(stored.body().size()) + "\r\n\r\n");
            copy(range);
        }
        print("\r\n--" + boundary + "--\r\n");
    }

    private void print(String text) throws IOException {
        written += text.length();
        response.getOutputStream().write(text.getBytes(StandardCharsets.ISO_8859_1));
    }

    private void copy(Answer.Range range) throws IOException {
        store.bodies().copy(stored.body(), range, (bytes, offset, length) -> {
            written += length;
            response.getOutputStream().write(bytes, offset, length);
        });
    }
}
