package io.nearcache.autoconfigure;

import com.hazelcast.config.ClassFilter;
import com.hazelcast.config.CompactSerializationConfig;
import com.hazelcast.config.JavaSerializationFilterConfig;
import com.hazelcast.config.SerializationConfig;
import java.lang.reflect.Method;
import java.util.Collection;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Keeps Hazelcast itself from instantiating a foreign object that somebody has put into one of the maps. */
final class DeserializationFilter {

    /** Hazelcast has had a filter for its reflective Compact serialization since 5.7. */
    static final @Nullable Method SET_COMPACT_FILTER = ClassUtils.getMethodIfAvailable(
            CompactSerializationConfig.class, "setZeroConfigFilter", JavaSerializationFilterConfig.class);

    /** Value types, and the exceptions that members send each other. Array elements are checked one by one. */
    private final ClassFilter allowed = new ClassFilter()
            .addPrefixes("[", "com.hazelcast.", "java.time.", "java.util.concurrent.")
            .addPackages("java.io", "java.lang", "java.math", "java.nio.channels", "java.sql", "java.util")
            .addClasses(
                    "java.net.ConnectException",
                    "java.net.NoRouteToHostException",
                    "java.net.SocketException",
                    "java.net.SocketTimeoutException",
                    "java.net.UnknownHostException",
                    "java.net.URI");

    /** For Java serialization this takes effect on an instance that is already running too. */
    void allow(Collection<String> packages) {
        packages.forEach(name -> allowed.addPrefixes(name + "."));
    }

    void applyTo(SerializationConfig config) {
        config.setJavaSerializationFilterConfig(
                new JavaSerializationFilterConfig().setDefaultsDisabled(true).setWhitelist(allowed));
        if (SET_COMPACT_FILTER != null) {
            ReflectionUtils.invokeMethod(
                    SET_COMPACT_FILTER,
                    config.getCompactSerializationConfig(),
                    new JavaSerializationFilterConfig().setWhitelist(allowed));
        }
    }
}
