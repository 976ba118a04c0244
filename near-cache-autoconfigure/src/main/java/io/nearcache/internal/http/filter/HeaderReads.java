package io.nearcache.internal.http.filter;

import io.nearcache.internal.http.protocol.HeaderKind;
import io.nearcache.internal.http.protocol.Negotiated;
import io.nearcache.internal.http.protocol.Variant;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.http.HttpServletRequest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Enumeration;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.context.i18n.LocaleContextHolder;
import org.springframework.util.StringUtils;

/**
 * The headers that were read of one request, from the first filter on. A response is for the requests that agree in all of
 * them, since those would have taken the same way. Whoever lists the names has also read which headers are absent. The only
 * reads that do not count are those that {@link HeaderKind} excuses.
 */
final class HeaderReads {

    private static final String ATTRIBUTE = HeaderReads.class.getName();
    private static final Pattern FIELD_NAME = Pattern.compile("[-!#$%&'*+.^_`|~0-9a-z]+");

    /** A GET has no content, the proxy in front sets the next, and a star in {@code Vary} would forbid storing. */
    private static final Pattern NOT_ANNOUNCED = Pattern.compile("content-type|x-forwarded-.*|.*\\*.*");

    private final HttpServletRequest received;
    private final Set<Read> reads = new HashSet<>();
    private final List<Listing> listings = new ArrayList<>();

    /** Each listing hands out strings of its own, which tells a copy of a header from a question about it. */
    private final IdentityHashMap<String, Listing> listedNames = new IdentityHashMap<>(4);

    private @Nullable Thread muted;
    private boolean inFilters = true;
    private boolean localeHeld;
    private int localeReads;

    HeaderReads(HttpServletRequest received) {
        this.received = received;
        received.setAttribute(ATTRIBUTE, this);
    }

    static @Nullable HeaderReads of(ServletRequest request) {
        return (HeaderReads) request.getAttribute(ATTRIBUTE);
    }

    /** Returns the request as it was before any filter could hide or change a header. */
    HttpServletRequest received() {
        return received;
    }

    /** Passes over what this thread reads from now on, since that is the cache itself. */
    synchronized void mute() {
        muted = Thread.currentThread();
    }

    synchronized void unmute() {
        muted = null;
    }

    /** In an asynchronous dispatch, the filters get the request that the application had. */
    synchronized void enterFilters() {
        inFilters = true;
    }

    synchronized void enterApplication() {
        inFilters = false;
        localeHeld = LocaleContextHolder.getLocaleContext() != null;
        muted = null;
    }

    synchronized void read(String name, boolean behindCache) {
        if (!isMuted()) {
            Listing listing = listedNames.get(name);
            if (listing != null) {
                listing.copied.add(name);
            } else {
                reads.add(new Read(name, behindCache && !inFilters ? HeaderKind.INFRASTRUCTURE : HeaderKind.BROWSER));
            }
        }
    }

    synchronized void readLocale(boolean behindCache) {
        if (behindCache) {
            read("accept-language", true);
        } else {
            localeReads++;
        }
    }

    /** @param byApplication whether the application's own code gets the names, and not Spring or a filter */
    synchronized Enumeration<String> list(Supplier<Enumeration<String>> source, boolean byApplication) {
        int before = listings.size();
        Enumeration<String> names = source.get();
        if (isMuted()) {
            return names;
        }
        // The same call may have passed the first filter's wrapper too.
        listings.subList(before, listings.size()).clear();
        Listing listing = new Listing(byApplication && !inFilters);
        listings.add(listing);
        List<String> own = Collections.list(names).stream().map(String::new).toList();
        own.forEach(name -> listedNames.put(name, listing));
        return Collections.enumeration(own);
    }

    /** Takes back the latest listing, for a caller that will report what is really used of that copy. */
    synchronized void forgetLastListing() {
        if (!listings.isEmpty()) {
            listings.remove(listings.size() - 1);
        }
    }

    synchronized Negotiated soFar(List<String> ignored) {
        Set<String> names = new TreeSet<>();
        Set<String> announced = new TreeSet<>();
        for (Read read : reads) {
            read.addTo(announced, ignored);
        }
        // Spring Boot's RequestContextFilter puts every locale in a holder, which Spring MVC then replaces with a lazy
        // one.
        if (localeReads > (localeHeld && Handlers.isSpringMvc(received) ? 1 : 0)) {
            new Read("accept-language", HeaderKind.OTHER).addTo(announced, ignored);
        }
        for (Listing listing : listings) {
            names.add(listing.byApplication ? Variant.ALL_NAMES : Variant.OTHER_NAMES);
            for (String name : listing.copied) {
                // Later caches are not told of every header that a client happens to send.
                new Read(name, listing.byApplication ? HeaderKind.INFRASTRUCTURE : HeaderKind.OTHER)
                        .addTo(StringUtils.startsWithIgnoreCase(name, "accept") ? announced : names, ignored);
            }
        }
        names.addAll(announced);
        return new Negotiated(
                names,
                announced.stream()
                        .filter(NOT_ANNOUNCED.asMatchPredicate().negate())
                        .map(HeaderReads::capitalize)
                        .toList());
    }

    private boolean isMuted() {
        return Thread.currentThread().equals(muted);
    }

    private static String capitalize(String header) {
        return Arrays.stream(header.split("-", -1)).map(StringUtils::capitalize).collect(Collectors.joining("-"));
    }

    /** @param least the first kind of header that counts when it is read in this way */
    private record Read(String name, HeaderKind least) {

        void addTo(Set<String> names, List<String> ignored) {
            String header = name.toLowerCase(Locale.ROOT);
            if (FIELD_NAME.matcher(header).matches()
                    && HeaderKind.of(header, ignored).isAtLeast(least)) {
                names.add(header);
            }
        }
    }

    private static final class Listing {

        final boolean byApplication;
        final Set<String> copied = new TreeSet<>();

        Listing(boolean byApplication) {
            this.byApplication = byApplication;
        }
    }
}
