package guard;

import java.io.File;
import java.nio.file.Path;
import java.util.Locale;

/** The two builds. {@code check-release} unpacks the jars of each into a folder of its name. */
enum Build {
    RELEASE,
    HEAD;

    Path jars() {
        return Path.of(System.getProperty("builds"), name().toLowerCase(Locale.ROOT));
    }

    String classPath() {
        return System.getProperty("guard.classes") + File.pathSeparator + jars() + File.separator + "*";
    }
}
