package io.nearcache.internal.http.protocol;

import jakarta.servlet.http.HttpServletResponse;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.springframework.http.ETag;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpRange;

/**
 * What the preconditions and ranges of a request make of a whole response: RFC 9110, sections 13 and 14.
 *
 * @param ranges the pieces of a 206, and otherwise empty
 */
public record Answer(int status, List<Range> ranges) {

    public static final int PARTIAL = HttpServletResponse.SC_PARTIAL_CONTENT;
    public static final int NOT_MODIFIED = HttpServletResponse.SC_NOT_MODIFIED;
    public static final int UNSATISFIABLE = HttpServletResponse.SC_REQUESTED_RANGE_NOT_SATISFIABLE;

    /** Works out the answer. With an unknown size, given as -1, a range is ignored, as the RFC allows. */
    public static Answer to(CacheRequest request, int status, Headers headers, long size, long now) {
        if (status / 100 == 2 && isNotModified(request, headers, now)) {
            return new Answer(NOT_MODIFIED, List.of());
        }
        List<HttpRange> asked =
                status == HttpServletResponse.SC_OK && size > 0 ? rangesOf(request, headers, now) : List.of();
        if (asked.isEmpty()) {
            return new Answer(status, List.of());
        }
        List<Range> ranges = asked.stream()
                .map(range -> new Range(range.getRangeStart(size), range.getRangeEnd(size) + 1))
                .filter(range -> range.start() < size)
                .toList();
        if (ranges.stream().mapToLong(Range::length).sum() > size) {
            // Overlapping ranges would let a short request ask for many times the body.
            return new Answer(status, List.of());
        }
        return new Answer(ranges.isEmpty() ? UNSATISFIABLE : PARTIAL, ranges);
    }

    static boolean isSameEntity(String eTag, String other) {
        return ETag.create(eTag).compare(ETag.create(other), false);
    }

    private static boolean isNotModified(CacheRequest request, Headers headers, long now) {
        List<String> noneMatch = request.headers(HttpHeaders.IF_NONE_MATCH);
        if (!noneMatch.isEmpty()) {
            ETag current = ETag.create(Objects.requireNonNullElse(headers.first(HttpHeaders.ETAG), ""));
            return ETag.parse(String.join(",", noneMatch)).stream()
                    .anyMatch(tag -> tag.isWildcard() || tag.compare(current, false));
        }
        long since = HttpDates.parse(request.headers(HttpHeaders.IF_MODIFIED_SINCE), now);
        if (since == HttpDates.NONE) {
            return false;
        }
        String field = headers.has(HttpHeaders.LAST_MODIFIED) ? HttpHeaders.LAST_MODIFIED : HttpHeaders.DATE;
        long modified = HttpDates.parse(headers.values(field), now);
        return modified != HttpDates.NONE && modified <= since;
    }

    private static List<HttpRange> rangesOf(CacheRequest request, Headers headers, long now) {
        List<String> lines = request.headers(HttpHeaders.RANGE);
        if (lines.size() != 1
                || request.isHead()
                || "none".equalsIgnoreCase(headers.first(HttpHeaders.ACCEPT_RANGES))
                || !meetsIfRange(request.headers(HttpHeaders.IF_RANGE), headers, now)) {
            return List.of();
        }
        try {
            return HttpRange.parseRanges(lines.get(0).toLowerCase(Locale.ROOT));
        } catch (IllegalArgumentException e) {
            return List.of();
        }
    }

    private static boolean meetsIfRange(List<String> ifRange, Headers headers, long now) {
        if (ifRange.isEmpty()) {
            return true;
        }
        if (ifRange.get(0).startsWith("\"")) {
            return ifRange.equals(headers.values(HttpHeaders.ETAG));
        }
        // A date is a strong validator only if the response was made in a later second.
        long modified = HttpDates.parse(headers.values(HttpHeaders.LAST_MODIFIED), now);
        long made = headers.has(HttpHeaders.DATE) ? HttpDates.parse(headers.values(HttpHeaders.DATE), now) : now;
        return modified != HttpDates.NONE && modified == HttpDates.parse(ifRange, now) && modified + 1000 <= made;
    }

    /** The bytes from {@code start} up to, and without, {@code end}. */
    public record Range(long start, long end) {

        public static String unsatisfiedOf(long size) {
            return "bytes */" + size;
        }

        public long length() {
            return end - start;
        }

        public String of(long size) {
            return "bytes " + start + "-" + (end - 1) + "/" + size;
        }
    }
}
