package io.nearcache.test.shop;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcache.test.AutoConfigureNearCache;
import java.lang.reflect.Method;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.boot.data.jpa.test.autoconfigure.DataJpaTest;
import org.springframework.boot.webmvc.test.autoconfigure.WebMvcTest;
import org.springframework.test.context.TestContextManager;

/** Measures what the annotation adds to a context, for {@code benchmarks/test-context}. It is no test. */
public final class ContextCost {

    private static final String MARK = "cost ";
    private static final int LATER_CONTEXTS = 3;
    private static final int TESTS = 20;
    private static final List<String> ROWS = List.of(
            "first context",
            "first context, CPU",
            "later context",
            "later context, CPU",
            "each test",
            "each test, CPU");

    private ContextCost() {}

    /** Takes the number of JVMs for each figure, or else the test class that this JVM is to measure. */
    public static void main(String[] arguments) throws Exception {
        if (!arguments[0].matches("\\d+")) {
            System.out.println(MARK + measure(Class.forName(arguments[0])));
            System.exit(0);
        }
        System.out.println("| median, in ms | without | with | added |\n|---|---|---|---|");
        compare("@WebMvcTest", Mvc.class, CachedMvc.class, Integer.parseInt(arguments[0]));
        compare("@DataJpaTest", Jpa.class, CachedJpa.class, Integer.parseInt(arguments[0]));
    }

    private static void compare(String slice, Class<?> plain, Class<?> cached, int rounds) throws Exception {
        List<long[]> without = new ArrayList<>();
        List<long[]> with = new ArrayList<>();
        for (int round = 0; round < rounds; round++) {
            without.add(inNewJvm(plain));
            with.add(inNewJvm(cached));
        }
        for (int row = 0; row < ROWS.size(); row++) {
            long before = median(without, row);
            long after = median(with, row);
            System.out.printf("| `%s`, %s | %d | %d | %d |%n", slice, ROWS.get(row), before, after, after - before);
        }
    }

    private static long[] inNewJvm(Class<?> test) throws Exception {
        Process jvm = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-cp",
                        System.getProperty("java.class.path"),
                        ContextCost.class.getName(),
                        test.getName())
                .redirectErrorStream(true)
                .start();
        String output = new String(jvm.getInputStream().readAllBytes(), UTF_8);
        String line = output.lines()
                .filter(each -> each.startsWith(MARK))
                .findFirst()
                .orElseThrow(() -> new IllegalStateException("The context failed:\n" + output));
        return Stream.of(line.split(" ", -1)).skip(1).mapToLong(Long::parseLong).toArray();
    }

    /** A context counts until its first test has ended. */
    private static String measure(Class<?> type) throws Exception {
        TestContextManager tests = new TestContextManager(type);
        Object test = type.getDeclaredConstructor().newInstance();
        Runnable close = () -> tests.getTestContext().markApplicationContextDirty(null);
        return cost(1, () -> {}, tests, test) + " " + cost(LATER_CONTEXTS, close, tests, test) + " "
                + cost(TESTS, () -> {}, tests, test);
    }

    /** Returns the mean milliseconds of an empty test, by the wall clock and of CPU. */
    private static String cost(int times, Runnable untimed, TestContextManager tests, Object test) throws Exception {
        Method method = Slice.class.getDeclaredMethod("test");
        long nanos = 0;
        Duration cpu = Duration.ZERO;
        for (int i = 0; i < times; i++) {
            untimed.run();
            cpu = cpu.minus(cpuTime());
            nanos -= System.nanoTime();
            tests.prepareTestInstance(test);
            tests.beforeTestMethod(test, method);
            tests.afterTestMethod(test, method, null);
            nanos += System.nanoTime();
            cpu = cpu.plus(cpuTime());
        }
        return nanos / 1_000_000 / times + " " + cpu.toMillis() / times;
    }

    private static Duration cpuTime() {
        return ProcessHandle.current().info().totalCpuDuration().orElseThrow();
    }

    private static long median(List<long[]> samples, int row) {
        return samples.stream().mapToLong(each -> each[row]).sorted().toArray()[samples.size() / 2];
    }

    static class Slice {

        void test() {}
    }

    @WebMvcTest
    static class Mvc extends Slice {}

    @AutoConfigureNearCache
    static class CachedMvc extends Mvc {}

    @DataJpaTest(showSql = false)
    static class Jpa extends Slice {}

    @AutoConfigureNearCache
    static class CachedJpa extends Jpa {}
}
