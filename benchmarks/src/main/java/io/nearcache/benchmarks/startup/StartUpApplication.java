package io.nearcache.benchmarks.startup;

import java.lang.management.ManagementFactory;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.Assert;

/** The smallest application with a cached method. It prints the JVM's age when it is ready, and after its first call. */
@EnableCaching
@EnableAutoConfiguration
public class StartUpApplication {

    static final String MARK = "times ";

    public static void main(String[] arguments) {
        ConfigurableApplicationContext context = SpringApplication.run(StartUpApplication.class, arguments);
        long ready = ManagementFactory.getRuntimeMXBean().getUptime();
        StartUpApplication application = context.getBean(StartUpApplication.class);
        Stamp first = application.stamp(ProcessHandle.current().pid());
        long called = ManagementFactory.getRuntimeMXBean().getUptime();
        Assert.state(first.equals(application.stamp(first.process())), "The method is not cached");
        System.out.println(MARK + ready + " " + called);
        System.exit(0);
    }

    @Cacheable("stamps")
    public Stamp stamp(long process) {
        return new Stamp(process, System.nanoTime());
    }

    public record Stamp(long process, long nanoTime) {}
}
