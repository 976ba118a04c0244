package io.nearcache.benchmarks.support;

import com.hazelcast.instance.BuildInfoProvider;
import com.sun.management.OperatingSystemMXBean;
import io.nearcache.NearCache;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.springframework.boot.SpringBootVersion;

/** The machine that the figures are measured on, and its JVMs. */
public final class Machine {

    private Machine() {}

    /** Returns the options of a fixed heap that is touched at the start, so that no page fault is measured. */
    public static List<String> heapOptions(int megabytes) {
        return List.of(
                "-Xms" + megabytes + "m",
                "-Xmx" + megabytes + "m",
                "-XX:+AlwaysPreTouch",
                "-XX:+IgnoreUnrecognizedVMOptions",
                "-XX:+UseTransparentHugePages");
    }

    public static String describe() throws IOException {
        OperatingSystemMXBean system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
        return "%d cores (%s), %d GB, %s, %s %s, Spring Boot %s, Hazelcast %s."
                .formatted(
                        system.getAvailableProcessors(),
                        processor(system),
                        Math.round(system.getTotalMemorySize() / (double) (1 << 30)),
                        system.getName(),
                        System.getProperty("java.vm.name"),
                        System.getProperty("java.version"),
                        SpringBootVersion.getVersion(),
                        BuildInfoProvider.getBuildInfo().getVersion());
    }

    /** Says what was measured and where, for a table that stands among those of other runs. */
    public static String caption() throws IOException {
        OperatingSystemMXBean system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
        return "Version %s, on %d cores (%s)."
                .formatted(
                        NearCache.class.getPackage().getImplementationVersion(),
                        system.getAvailableProcessors(),
                        processor(system));
    }

    private static String processor(OperatingSystemMXBean system) throws IOException {
        Path info = Path.of("/proc/cpuinfo");
        if (!Files.isReadable(info)) {
            return system.getArch();
        }
        return Files.readAllLines(info).stream()
                .filter(line -> line.startsWith("model name"))
                .map(line -> line.substring(line.indexOf(':') + 1).strip())
                .findFirst()
                .orElse(system.getArch());
    }
}
