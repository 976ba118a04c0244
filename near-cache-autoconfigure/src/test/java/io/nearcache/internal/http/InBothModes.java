package io.nearcache.internal.http;

import io.nearcache.http.StorageMode;
import java.util.EnumMap;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** Runs the tests of a class against a site in each mode. They share it, and each has resources of its own. */
@ParameterizedClass
@EnumSource(StorageMode.class)
abstract class InBothModes {

    static final String FRESH = "Cache-Control: max-age=60";

    private static final Map<StorageMode, Site> sites = new EnumMap<>(StorageMode.class);

    @Parameter
    StorageMode mode;

    Site site;
    Site.Node a;
    Site.Node b;

    @BeforeEach
    void openSite() {
        site = sites.computeIfAbsent(mode, key -> new Site(settings()));
        a = site.a;
        b = site.b;
    }

    @AfterAll
    static void closeSites() {
        sites.values().forEach(Site::close);
        sites.clear();
    }

    HttpCacheSettings settings() {
        return Site.defaults(mode);
    }

    /** Tells whether a second request, to the other instance, is spared the application. */
    boolean isReused(Site.Resource resource, String... headerLines) {
        a.get(resource, headerLines);
        int calls = resource.calls();
        b.get(resource, headerLines);
        return resource.calls() == calls;
    }

    static String[] lines(String joined) {
        return joined.split(" & ", -1);
    }
}
