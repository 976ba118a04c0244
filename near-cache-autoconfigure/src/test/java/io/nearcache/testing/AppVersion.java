package io.nearcache.testing;

import static io.nearcache.testing.TestHazelcast.uniqueName;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.tools.ToolProvider;

/** One build of an application: the class {@code shop.Item}, compiled into a class loader of its own. */
public final class AppVersion implements AutoCloseable {

    private final URLClassLoader loader;

    /** The body is that of a class which has a constructor without arguments. */
    public AppVersion(Path directory, String body) throws IOException {
        Path source = Files.createDirectories(directory.resolve(uniqueName())).resolve("Item.java");
        Files.writeString(source, "package shop; public class Item {" + body + "}");
        Path classes = source.getParent();
        assertThat(ToolProvider.getSystemJavaCompiler()
                        .run(null, null, null, "-proc:none", "-cp", "", "-d", classes.toString(), source.toString()))
                .isZero();
        this.loader = new URLClassLoader(
                new URL[] {classes.toUri().toURL()}, getClass().getClassLoader());
    }

    public ClassLoader loader() {
        return loader;
    }

    public Object newItem() throws ReflectiveOperationException {
        return loader.loadClass("shop.Item").getConstructor().newInstance();
    }

    @Override
    public void close() throws IOException {
        loader.close();
    }
}
