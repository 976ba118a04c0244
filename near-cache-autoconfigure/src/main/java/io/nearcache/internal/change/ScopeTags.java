package io.nearcache.internal.change;

import org.jspecify.annotations.Nullable;

/** The tags of one tenant: one that all its entries have, and its own of each tag that the application declares. */
public final class ScopeTags {

    private static final String PREFIX = "\0scope:";

    private ScopeTags() {}

    /** Returns the tag that every entry of a tenant has. */
    public static String ofScope(String scope) {
        return PREFIX + scope.length() + ":" + scope;
    }

    /** Returns a tag of the application as a tenant has it. */
    public static String of(@Nullable String scope, String tag) {
        return scope == null ? tag : ofScope(scope) + tag;
    }

    /** Returns a tenant's tag as the application wrote it, and any other name as it is. */
    public static String declared(String name) {
        int tagAt = tagAt(name);
        return tagAt < 0 || tagAt == name.length() ? name : name.substring(tagAt);
    }

    /** Returns {@code tenant acme} or {@code product:7 of tenant acme}, and any other name as it is. */
    public static String describe(String name) {
        int tagAt = tagAt(name);
        if (tagAt < 0) {
            return name;
        }
        String tenant = "tenant " + name.substring(name.indexOf(':', PREFIX.length()) + 1, tagAt);
        return tagAt == name.length() ? tenant : name.substring(tagAt) + " of " + tenant;
    }

    /** Returns where the tenant's name ends, or -1 if there is none. */
    private static int tagAt(String name) {
        int colon = name.startsWith(PREFIX) ? name.indexOf(':', PREFIX.length()) : -1;
        try {
            int length = colon < 0 ? -1 : Integer.parseInt(name, PREFIX.length(), colon, 10);
            return length < 0 || length >= name.length() - colon ? -1 : colon + 1 + length;
        } catch (NumberFormatException foreign) {
            return -1;
        }
    }
}
