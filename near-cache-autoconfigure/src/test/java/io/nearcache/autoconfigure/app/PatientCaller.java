package io.nearcache.autoconfigure.app;

import io.nearcache.autoconfigure.app.PlainApplication.Catalogue;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.springframework.boot.SpringApplication;
import org.springframework.context.ConfigurableApplicationContext;

/** Makes its first call only once the JVM's log of loaded classes shows a serializer for the result. */
public final class PatientCaller {

    public static final String CLASS_LOG = "classes.log";

    private PatientCaller() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        try (ConfigurableApplicationContext context = SpringApplication.run(PlainApplication.class, args)) {
            while (Files.readAllLines(Path.of(CLASS_LOG)).stream().noneMatch(PatientCaller::isSerializerOfProduct)) {
                Thread.sleep(50);
            }
            context.getBean(Catalogue.class).product(1);
        }
    }

    public static boolean isSerializerOfProduct(String line) {
        return line.matches(".* \\S+Product\\w*Fory\\w*Codec\\w* source.*");
    }
}
