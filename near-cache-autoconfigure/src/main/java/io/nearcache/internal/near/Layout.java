package io.nearcache.internal.near;

import com.sun.management.HotSpotDiagnosticMXBean;
import io.nearcache.internal.codec.RawField;
import java.lang.management.ManagementFactory;
import java.lang.ref.Reference;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** How the instances of one class lie on the heap: their size, and the fields that keep other objects alive. */
final class Layout {

    private static final int REFERENCE_BYTES = option("UseCompressedOops").equals("true") ? 4 : 8;
    private static final int HEADER_BYTES = option("UseCompressedClassPointers").equals("true") ? 12 : 16;
    private static final int ALIGNMENT = 8;

    /** G1 gives an array of half a region or more whole regions of its own. 0 with any other collector. */
    private static final long REGION_BYTES =
            option("UseG1GC").equals("true") ? Long.parseLong(option("G1HeapRegionSize")) : 0;

    /** The guess for a class whose fields cannot be listed. */
    private static final int UNKNOWN_BYTES = 256;

    /** These live as long as the application, whoever refers to them. */
    private static final Set<String> PERMANENT = Set.of(
            "java.lang.Class",
            "java.lang.ClassLoader",
            "java.lang.Enum",
            "java.lang.Module",
            "java.lang.Thread",
            "java.lang.ThreadGroup",
            "java.lang.invoke.MethodHandle",
            "java.lang.reflect.AccessibleObject",
            "java.time.zone.ZoneRules",
            "java.util.concurrent.ExecutorService",
            "java.util.logging.Logger",
            "javax.sql.DataSource",
            "jakarta.persistence.EntityManagerFactory",
            "com.hazelcast.core.HazelcastInstance",
            "org.apache.commons.logging.Log",
            "org.apache.logging.log4j.Logger",
            "org.slf4j.Logger",
            "org.springframework.beans.factory.BeanFactory");

    private final List<RawField> references = new ArrayList<>();
    private final @Nullable Class<?> element;
    private final int elementBytes;
    private final long instanceBytes;

    Layout(Class<?> type) {
        this.element = type.getComponentType();
        this.elementBytes = element == null ? 0 : slotBytes(element);
        this.instanceBytes = element != null || isPermanent(type) ? 0 : roundUp(readFields(type), ALIGNMENT);
    }

    /** Tells whether instances keep nothing else alive. */
    boolean isLeaf() {
        return element == null ? references.isEmpty() : element.isPrimitive();
    }

    boolean isSmallLeaf() {
        return element == null && references.isEmpty() && instanceBytes <= 3 * ALIGNMENT;
    }

    long sizeOf(Object instance) {
        if (element == null) {
            return instanceBytes;
        }
        long header = roundUp(HEADER_BYTES + Integer.BYTES, ALIGNMENT);
        long bytes = roundUp(header + (long) elementBytes * Array.getLength(instance), ALIGNMENT);
        return REGION_BYTES > 0 && bytes >= REGION_BYTES / 2 ? roundUp(bytes, REGION_BYTES) : bytes;
    }

    void forEachReference(Object instance, Consumer<Object> visitor) {
        if (instance instanceof Object[] elements) {
            for (Object each : elements) {
                if (each != null) {
                    visitor.accept(each);
                }
            }
        }
        for (RawField field : references) {
            Object target = field.get(instance);
            if (target != null) {
                visitor.accept(target);
            }
        }
    }

    private long readFields(Class<?> type) {
        long bytes = HEADER_BYTES;
        try {
            for (RawField raw : RawField.allOf(type)) {
                Class<?> held = raw.field().getType();
                bytes += slotBytes(held);
                if (!held.isPrimitive() && raw.field().getDeclaringClass() != Reference.class) {
                    references.add(raw);
                }
            }
            return bytes;
        } catch (RuntimeException | LinkageError closed) {
            // A field's class is missing, or the JVM hides it. That must not fail the call that is being cached.
            return UNKNOWN_BYTES;
        }
    }

    private static boolean isPermanent(@Nullable Class<?> type) {
        return type != null
                && (PERMANENT.contains(type.getName())
                        || isPermanent(type.getSuperclass())
                        || Arrays.stream(type.getInterfaces()).anyMatch(Layout::isPermanent));
    }

    private static int slotBytes(Class<?> type) {
        return switch (type.getName()) {
            case "boolean", "byte" -> Byte.BYTES;
            case "char", "short" -> Short.BYTES;
            case "int", "float" -> Integer.BYTES;
            case "long", "double" -> Long.BYTES;
            default -> REFERENCE_BYTES;
        };
    }

    private static long roundUp(long bytes, long unit) {
        return (bytes + unit - 1) / unit * unit;
    }

    /** Returns an empty text on a JVM that does not tell, for which the larger sizes are assumed. */
    private static String option(String name) {
        try {
            return ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class)
                    .getVMOption(name)
                    .getValue();
        } catch (RuntimeException | LinkageError unknown) {
            return "";
        }
    }
}
