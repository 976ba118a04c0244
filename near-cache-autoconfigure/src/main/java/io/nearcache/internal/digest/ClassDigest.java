package io.nearcache.internal.digest;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.JarURLConnection;
import java.net.URL;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Collections;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.jar.JarFile;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import org.springframework.core.io.UrlResource;
import org.springframework.util.DigestUtils;

/** A digest of the classes in some packages. It takes their names, sizes and CRCs, which a jar lists, so that none is unpacked. */
public final class ClassDigest {

    private static final int LENGTH = 16;

    /** What Spring's AOT adds, which follows from the other classes and from settings. */
    private static final Pattern GENERATED = Pattern.compile(
            "\\$\\$SpringCGLIB\\$\\$|__\\w*(BeanDefinitions|BeanFactoryRegistrations|ApplicationContextInitializer|Autowiring"
                    + "|EnvironmentPostProcessor|PersistenceInjection|AotRepository|Accessor_|Instantiator_)");

    private final SortedMap<String, Long> classes = new TreeMap<>();

    private ClassDigest() {}

    /** @throws IOException also if a package is in no jar or folder, or has no class */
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
        StringBuilder all = new StringBuilder();
        classes.forEach((name, content) -> all.append(name).append(content));
        return DigestUtils.md5DigestAsHex(all.toString().getBytes(UTF_8)).substring(0, LENGTH);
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
        Path root = new UrlResource(place).getFile().toPath();
        try (Stream<Path> files = Files.walk(root, FileVisitOption.FOLLOW_LINKS)) {
            for (Path file :
                    files.filter(each -> counts(each.getFileName().toString())).toList()) {
                byte[] bytes = Files.readAllBytes(file);
                CRC32 crc = new CRC32();
                crc.update(bytes);
                add(folder + root.relativize(file).toString().replace('\\', '/'), bytes.length, crc.getValue());
            }
        }
    }

    /** The first of a name is the one that is loaded. */
    private void add(String name, long size, long crc) {
        classes.putIfAbsent(name, size << 32 | crc);
    }

    private static boolean counts(String name) {
        return name.endsWith(".class")
                && !((name.contains("__") || name.contains("$$"))
                        && GENERATED.matcher(name).find());
    }
}
