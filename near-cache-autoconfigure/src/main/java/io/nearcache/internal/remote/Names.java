package io.nearcache.internal.remote;

/** The names of our objects in the cluster. No two prefixes, or pairs of prefix and cache, give one name. */
public final class Names {

    private Names() {}

    public static String log(String prefix) {
        return "nearcache." + escape(prefix, "-_");
    }

    public static String map(String prefix, String cache) {
        return log(prefix) + "." + escape(cache, "-_.");
    }

    /** No cache has this name, since an escape goes on with hex digits. */
    public static String trialMap(String prefix) {
        return log(prefix) + ".%trial";
    }

    // This also hides '@' and '*', which mean something to Hazelcast.
    private static String escape(String text, String keptSigns) {
        StringBuilder escaped = new StringBuilder();
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if ((c < 128 && Character.isLetterOrDigit(c)) || keptSigns.indexOf(c) >= 0) {
                escaped.append(c);
            } else {
                escaped.append(c < 256 ? "%%%02X".formatted((int) c) : "%%u%04X".formatted((int) c));
            }
        }
        return escaped.toString();
    }
}
