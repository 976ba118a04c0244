package io.nearcache.internal.settings;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * An element of {@code nearcache.hazelcast.addresses} or {@code members}.
 *
 * @param host a name, an IPv4 address or range, or an IPv6 address in brackets
 */
public record MemberAddress(String host, @Nullable Integer port) {

    private static final Pattern HOST_AND_PORT =
            Pattern.compile("([\\w.*-]+|\\[[\\p{XDigit}:.]+(?:%[\\w.-]+)?])(?::(\\d{1,5}))?");
    private static final Pattern LOOPBACK =
            Pattern.compile("localhost|127(\\.[\\d*-]+){3}|\\[(0{0,4}:){2,7}0{0,3}1]", Pattern.CASE_INSENSITIVE);

    /** Returns {@code null} if the text is neither a host nor a host and a port. */
    static @Nullable MemberAddress parse(String text) {
        Matcher matcher = HOST_AND_PORT.matcher(text);
        if (!matcher.matches()) {
            return null;
        }
        Integer port = matcher.group(2) == null ? null : Integer.valueOf(matcher.group(2));
        return port == null || isPort(port) ? new MemberAddress(matcher.group(1), port) : null;
    }

    static boolean isPort(int port) {
        return port >= 1 && port <= 65_535;
    }

    /** Judges by the text alone, as a look-up could hold up the start. */
    public boolean isLoopback() {
        return LOOPBACK.matcher(host).matches();
    }

    /** Judges by the text too. */
    boolean hasHostOf(MemberAddress other) {
        return host.equalsIgnoreCase(other.host)
                || (isLoopback()
                        && other.isLoopback()
                        && (host.equalsIgnoreCase("localhost") || other.host.equalsIgnoreCase("localhost")));
    }

    public boolean isIpv6() {
        return host.startsWith("[");
    }

    /** Returns the form that Hazelcast reads, which has brackets only before a port. */
    @Override
    public String toString() {
        if (port != null) {
            return host + ":" + port;
        }
        return isIpv6() ? host.substring(1, host.length() - 1) : host;
    }
}
