package io.nearcache.internal.codec.value.graph;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.UnreadableException;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.NullValue;

/** The classes that may be decoded. It goes by name, so a class outside the JDK that is not allowed is not even loaded. */
public final class AllowedClasses {

    private static final String HTTP_PACKAGE = "io.nearcache.http";
    private static final String SPRING_DATA_PACKAGE = "org.springframework.data.domain.";
    private static final Set<String> SPRING_DATA_TYPES = Set.of(
            "AbstractPageRequest",
            "Chunk",
            "PageImpl",
            "PageRequest",
            "SliceImpl",
            "Sort",
            "Sort$Direction",
            "Sort$NullHandling",
            "Sort$Order",
            "Unpaged");

    private final List<String> prefixes;
    private final Set<String> written = ConcurrentHashMap.newKeySet();
    private final Set<String> writtenConstants = ConcurrentHashMap.newKeySet();

    public AllowedClasses(List<String> packages) {
        this.prefixes = Stream.concat(packages.stream(), Stream.of(HTTP_PACKAGE))
                .map(name -> name.isEmpty() ? name : name + ".")
                .toList();
    }

    /** Allows a class that the application is writing. Of the JDK's classes, none but its value types is ever allowed. */
    public void admit(String className) {
        String name = elementName(className);
        if (!written.contains(name) && jdkClass(name) == null) {
            written.add(name);
        }
    }

    /** Allows a singleton that the application is writing, and nothing else of the class that holds it. */
    public void admit(Field constant) {
        writtenConstants.add(nameOf(constant));
    }

    /** Throws {@link UnreadableException} if the static field may not be read. */
    public void require(Field constant) {
        if (!writtenConstants.contains(nameOf(constant))) {
            require(constant.getDeclaringClass().getName());
        }
    }

    private static String nameOf(Field constant) {
        return constant.getDeclaringClass().getName() + "." + constant.getName();
    }

    /** Throws {@link UnreadableException} if the class is not allowed. */
    public void require(String className) {
        String name = elementName(className);
        if (written.contains(name)) {
            return;
        }
        Class<?> jdkClass = jdkClass(name);
        if (jdkClass != null) {
            // Fields and arrays may be declared as abstract types, which have no instances.
            if (!JdkTypes.isValue(jdkClass) && !Modifier.isAbstract(jdkClass.getModifiers())) {
                throw new UnreadableException(
                        name + " is a JDK class that is not a value. Make a field of this type transient", null);
            }
        } else if (!isListed(name)) {
            throw new UnreadableException(
                    printable(name) + " is not allowed. Add its package to nearcache.serialization.allowed-packages",
                    null);
        }
    }

    /** Returns a name that came from the cluster in a form that is fit for a log. */
    public static String printable(String name) {
        return name.substring(0, Math.min(name.length(), 200)).replaceAll("[^\\p{L}\\p{N}_$.\\-]", "?");
    }

    private boolean isListed(String name) {
        for (String prefix : prefixes) {
            if (prefix.isEmpty() ? name.indexOf('.') < 0 : name.startsWith(prefix)) {
                return true;
            }
        }
        // 0.1 stored Spring's marker for null, if it was put by hand, as a value.
        return name.equals(NullValue.class.getName()) || isPaging(name);
    }

    /** Tells whether it is one of Spring Data's page and sort types. */
    static boolean isPaging(String name) {
        return name.startsWith(SPRING_DATA_PACKAGE)
                && SPRING_DATA_TYPES.contains(name.substring(SPRING_DATA_PACKAGE.length()));
    }

    /** Returns the name of an array's element class. A primitive counts as its box. */
    private static String elementName(String name) {
        if (!name.startsWith("[")) {
            return name;
        }
        return name.endsWith(";") ? name.substring(name.indexOf('L') + 1, name.length() - 1) : Integer.class.getName();
    }

    private static @Nullable Class<?> jdkClass(String name) {
        try {
            Class<?> type = Class.forName(name, false, ClassLoader.getPlatformClassLoader());
            return Classes.isJdk(type) ? type : null;
        } catch (ClassNotFoundException | LinkageError notInTheJdk) {
            return null;
        }
    }
}
