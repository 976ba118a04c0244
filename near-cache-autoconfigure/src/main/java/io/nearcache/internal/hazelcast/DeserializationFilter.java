package io.nearcache.internal.hazelcast;

import com.hazelcast.config.ClassFilter;
import com.hazelcast.config.CompactSerializationConfig;
import com.hazelcast.config.JavaSerializationFilterConfig;
import com.hazelcast.config.SerializationConfig;
import io.nearcache.internal.remote.Cluster;
import java.lang.StackWalker.StackFrame;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.Iterator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Keeps Hazelcast itself from instantiating a foreign object that somebody has put into one of our maps. Hazelcast has one
 * filter for a whole instance and tells it only a class's name, so it is the caller that shows whose map is being read.
 */
public final class DeserializationFilter {

    /** Hazelcast has had a filter for its reflective Compact serialization since 5.7. */
    public static final @Nullable Method SET_COMPACT_FILTER = ClassUtils.getMethodIfAvailable(
            CompactSerializationConfig.class, "setZeroConfigFilter", JavaSerializationFilterConfig.class);

    private static final String REMOTE_PACKAGE = Cluster.class.getPackageName() + ".";

    /** Value types, and the exceptions that members send each other. Array elements are checked one by one. */
    private final ClassFilter harmless = new ClassFilter()
            .addPrefixes("[", "com.hazelcast.", "java.time.", "java.util.concurrent.")
            .addPackages("java.io", "java.lang", "java.math", "java.nio.channels", "java.sql", "java.util")
            .addClasses(
                    "java.net.ConnectException",
                    "java.net.NoRouteToHostException",
                    "java.net.SocketException",
                    "java.net.SocketTimeoutException",
                    "java.net.UnknownHostException",
                    "java.net.URI");

    private final ClassFilter allowed = new ClassFilter(harmless);

    private volatile boolean confined;

    /** For Java serialization this takes effect on an instance that is already running too. */
    void allow(Collection<String> packages) {
        packages.forEach(name -> allowed.addPrefixes(name + "."));
    }

    /** Lets the application read any serializable object from maps of its own, as on an instance that it has made. */
    void confineToOurReads() {
        confined = true;
    }

    void applyTo(SerializationConfig config) {
        config.setJavaSerializationFilterConfig(
                new JavaSerializationFilterConfig().setDefaultsDisabled(true).setWhitelist(new ByCaller()));
        if (SET_COMPACT_FILTER != null) {
            ReflectionUtils.invokeMethod(
                    SET_COMPACT_FILTER,
                    config.getCompactSerializationConfig(),
                    new JavaSerializationFilterConfig().setWhitelist(allowed));
        }
    }

    /** Tells whether this thread is in a call that our remote package has made on Hazelcast. */
    private static boolean isOurRead(Stream<StackFrame> frames) {
        String callee = "";
        for (Iterator<StackFrame> callers = frames.iterator(); callers.hasNext(); ) {
            String caller = callers.next().getClassName();
            if (caller.startsWith(REMOTE_PACKAGE) && callee.startsWith("com.hazelcast.")) {
                return true;
            }
            // A future or a stand-in's handle may be between the two.
            if (!caller.startsWith("java.")
                    && !caller.startsWith("jdk.")
                    && !caller.startsWith("org.springframework.aop.")) {
                callee = caller;
            }
        }
        return false;
    }

    private final class ByCaller extends ClassFilter {

        @Override
        public boolean isEmpty() {
            return false;
        }

        @Override
        public boolean isListed(String className) {
            return harmless.isListed(className)
                    || ((confined || allowed.isListed(className))
                            && !StackWalker.getInstance().walk(DeserializationFilter::isOurRead));
        }
    }
}
