package io.nearcache.internal.codec.value.graph;

import java.io.File;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.net.InetAddress;
import java.net.URI;
import java.net.URL;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.security.PublicKey;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Currency;
import java.util.Date;
import java.util.DoubleSummaryStatistics;
import java.util.GregorianCalendar;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TimeZone;
import java.util.UUID;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Pattern;
import javax.crypto.spec.SecretKeySpec;
import javax.security.auth.x500.X500Principal;
import javax.xml.datatype.XMLGregorianCalendar;
import javax.xml.namespace.QName;
import org.jspecify.annotations.Nullable;

/** The classes of the JDK that are values. Each method is asked only about the JDK's own classes. */
public final class JdkTypes {

    /** The class of what {@code reversed()} makes of an ordinary comparator. */
    public static final Class<?> REVERSED_COMPARATOR =
            Collections.reverseOrder(String.CASE_INSENSITIVE_ORDER).getClass();

    private static final List<Class<?>> IMMUTABLE_LEAVES = List.of(
            String.class,
            Boolean.class,
            Character.class,
            Byte.class,
            Short.class,
            Integer.class,
            Long.class,
            Float.class,
            Double.class,
            BigInteger.class,
            BigDecimal.class,
            MathContext.class,
            UUID.class,
            Instant.class,
            LocalDate.class,
            LocalTime.class,
            LocalDateTime.class,
            OffsetDateTime.class,
            OffsetTime.class,
            ZonedDateTime.class,
            ZoneId.class,
            Duration.class,
            Period.class,
            Year.class,
            YearMonth.class,
            MonthDay.class,
            OptionalInt.class,
            OptionalLong.class,
            OptionalDouble.class,
            Locale.class,
            Currency.class,
            Charset.class,
            Pattern.class,
            URI.class,
            URL.class,
            InetAddress.class,
            File.class,
            Path.class,
            Class.class,
            StackTraceElement.class,
            PublicKey.class,
            X509Certificate.class,
            X500Principal.class,
            SecretKeySpec.class,
            QName.class,
            javax.xml.datatype.Duration.class,
            String.CASE_INSENSITIVE_ORDER.getClass(),
            Collections.reverseOrder().getClass());

    private static final List<Class<?>> MUTABLE_LEAVES = List.of(
            Date.class,
            GregorianCalendar.class,
            XMLGregorianCalendar.class,
            TimeZone.getTimeZone("UTC").getClass(),
            BitSet.class,
            StringBuilder.class,
            StringBuffer.class,
            AtomicBoolean.class,
            AtomicInteger.class,
            AtomicLong.class,
            IntSummaryStatistics.class,
            LongSummaryStatistics.class,
            DoubleSummaryStatistics.class);

    private static final Set<Class<?>> IMMUTABLE_CONTAINERS = Set.copyOf(List.of(
            Optional.class,
            REVERSED_COMPARATOR,
            Map.entry(1, 1).getClass(),
            AbstractMap.SimpleImmutableEntry.class,
            List.of().getClass(),
            List.of(1).getClass(),
            List.of(1, 2, 3).subList(0, 1).getClass(),
            Set.of().getClass(),
            Set.of(1).getClass(),
            Map.of().getClass(),
            Map.of(1, 1).getClass(),
            Collections.emptyList().getClass(),
            Collections.emptySet().getClass(),
            Collections.emptyMap().getClass(),
            Collections.singletonList(1).getClass(),
            Collections.singleton(1).getClass(),
            Collections.singletonMap(1, 1).getClass(),
            Collections.nCopies(2, 1).getClass()));

    private JdkTypes() {}

    static boolean isValue(Class<?> type) {
        return isImmutableLeaf(type) || isMutableLeaf(type) || isContainer(type) || Enum.class.isAssignableFrom(type);
    }

    public static boolean isImmutableLeaf(Class<?> type) {
        return IMMUTABLE_LEAVES.stream().anyMatch(leaf -> leaf.isAssignableFrom(type));
    }

    static boolean isMutableLeaf(Class<?> type) {
        return type == Object.class || MUTABLE_LEAVES.stream().anyMatch(leaf -> leaf.isAssignableFrom(type));
    }

    /** Tells whether instances hold other objects, which {@link #contents} finds. */
    static boolean isContainer(Class<?> type) {
        if (Throwable.class.isAssignableFrom(type)) {
            return type.getName().startsWith("java.");
        }
        boolean collection = Collection.class.isAssignableFrom(type)
                || Map.class.isAssignableFrom(type)
                || Map.Entry.class.isAssignableFrom(type);
        return (collection && type.getName().startsWith("java.util."))
                || type == Optional.class
                || type == AtomicReference.class
                || type == REVERSED_COMPARATOR;
    }

    public static boolean isImmutableContainer(Class<?> type) {
        return IMMUTABLE_CONTAINERS.contains(type);
    }

    /** Tells whether it is a wrapper that refuses changes, around a collection that its maker may still change. */
    public static boolean isUnmodifiableView(Class<?> type) {
        return type.getName().startsWith("java.util.Collections$Unmodifiable");
    }

    /** Returns what a container holds, without copying its elements. */
    public static List<Collection<?>> contents(Object container) {
        List<Collection<?>> contents = new ArrayList<>(3);
        if (container instanceof Collection<?> elements) {
            contents.add(elements);
        } else if (container instanceof Map<?, ?> map) {
            contents.add(map.keySet());
            contents.add(map.values());
        } else if (container instanceof Map.Entry<?, ?> entry) {
            contents.add(Arrays.asList(entry.getKey(), entry.getValue()));
        } else if (container instanceof Optional<?> optional) {
            contents.add(Collections.singleton(optional.orElse(null)));
        } else if (container instanceof AtomicReference<?> reference) {
            contents.add(Collections.singleton(reference.get()));
        } else if (container instanceof Throwable thrown) {
            contents.add(Arrays.asList(thrown.getMessage(), thrown.getCause()));
            contents.add(Arrays.asList(thrown.getSuppressed()));
        } else if (container instanceof Comparator<?> reversed) {
            contents.add(List.of(reversed.reversed()));
        }
        Comparator<?> comparator = comparator(container);
        if (comparator != null) {
            contents.add(List.of(comparator));
        }
        return contents;
    }

    public static @Nullable Comparator<?> comparator(Object container) {
        if (container instanceof SortedSet<?> set) {
            return set.comparator();
        } else if (container instanceof SortedMap<?, ?> map) {
            return map.comparator();
        } else if (container instanceof PriorityQueue<?> queue) {
            return queue.comparator();
        }
        return container instanceof PriorityBlockingQueue<?> queue ? queue.comparator() : null;
    }
}
