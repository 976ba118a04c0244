package io.nearcache.internal.digest;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.net.JarURLConnection;
import java.net.URL;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.jar.JarFile;
import java.util.regex.Pattern;
import java.util.zip.CRC32;
import org.springframework.core.io.UrlResource;

/** A digest of the classes in some packages. It takes their names, sizes and CRCs, which a jar lists, so that none is unpacked. */
public final class ClassDigest {

    /** What Spring's AOT adds, which follows from the other classes and from settings. */
    private static final Pattern GENERATED = Pattern.compile(
            "\\$\\$SpringCGLIB\\$\\$|__\\w*(BeanDefinitions|BeanFactoryRegistrations|ApplicationContextInitializer|Autowiring"
                    + "|EnvironmentPostProcessor|PersistenceInjection|AotRepository|Accessor_|Instantiator_)");

    private final Set<String> classes = new HashSet<>();

    /** A sum, so that the order plays no part. */
    private long sum;

    private ClassDigest() {}

    /** Reads the classes. It also throws if a package is in something other than a jar or a folder, or if there is no class. */
    public static ClassDigest of(Collection<String> packages, ClassLoader classLoader) throws IOException {
        ClassDigest digest = new ClassDigest();
        for (String name : packages) {
            String folder = name.replace('.', '/') + "/";
            if (packages.stream().noneMatch(other -> name.startsWith(other + "."))) {
                for (URL place : Collections.list(classLoader.getResources(folder))) {
                    digest.add(folder, place);
                }
            }
        }
        if (digest.classes.isEmpty() && !packages.isEmpty()) {
            throw new IOException("no class was found");
        }
        return digest;
    }

    public int size() {
        return classes.size();
    }

    public String text() {
        return HexFormat.of().toHexDigits(sum);
    }

    private void add(String folder, URL place) throws IOException {
        if (!place.getProtocol().equals("file") && place.openConnection() instanceof JarURLConnection connection) {
            connection.setUseCaches(false);
            // In a war, or an old Boot jar, the classes are in a folder of their own.
            String start = connection.getEntryName();
            try (JarFile jar = connection.getJarFile()) {
                jar.stream()
                        .filter(entry -> entry.getName().startsWith(start) && counts(entry.getName()))
                        .forEach(entry -> add(
                                folder + entry.getName().substring(start.length()), entry.getSize(), entry.getCrc()));
            }
            return;
        }
        add(folder, new UrlResource(place).getFile());
    }

    private void add(String folder, File directory) throws IOException {
        String[] names = directory.list();
        for (String name : names == null ? new String[0] : names) {
            File file = new File(directory, name);
            if (counts(name)) {
                try (var in = new FileInputStream(file)) {
                    byte[] bytes = in.readAllBytes();
                    CRC32 crc = new CRC32();
                    crc.update(bytes);
                    add(folder + name, bytes.length, crc.getValue());
                }
            } else if (!name.contains(".")) {
                add(folder + name + "/", file);
            }
        }
    }

    /** The first of a name is the one that is loaded. */
    private void add(String name, long size, long crc) {
        if (classes.add(name)) {
            sum += mix(mix(name.hashCode()) ^ (size << 32 | crc));
        }
    }

    private static long mix(long bits) {
        return new SplittableRandom(bits).nextLong();
    }

    private static boolean counts(String name) {
        return name.endsWith(".class")
                && !((name.contains("__") || name.contains("$$"))
                        && GENERATED.matcher(name).find());
    }
}
