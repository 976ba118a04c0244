package io.nearcache.actuate;

import io.nearcache.NearCacheManager;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.diagnosis.DependencyName;
import io.nearcache.internal.diagnosis.Diagnostics;
import io.nearcache.internal.diagnosis.Explanation;
import io.nearcache.internal.diagnosis.Inspection;
import io.nearcache.internal.diagnosis.KeyText;
import io.nearcache.internal.diagnosis.LastWrite;
import io.nearcache.internal.diagnosis.TopCounts.Ranked;
import java.time.Instant;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.SanitizableData;

/** The parts of one answer that could hold a key. A tag or a tenant often holds one too, so those are hidden along with keys. */
final class KeyReports {

    private final Diagnostics diagnostics;
    private final boolean showsKeys;
    private final Map<Long, Optional<String>> instances = new HashMap<>();

    KeyReports(NearCacheManager manager, boolean showsKeys) {
        this.diagnostics = Diagnostics.of(manager);
        this.showsKeys = showsKeys;
    }

    Fields explain(String cache, String text, @Nullable String scope) {
        Inspection inspection = diagnostics.inspect(cache);
        return new Fields()
                .with("name", cache)
                .with("bypassed", inspection.isBypassed())
                .with(
                        "entries",
                        inspection.explain(text, scope).stream()
                                .map(this::entry)
                                .toList())
                .with("lastSweep", write(inspection.diagnosis().history().lastSweep()));
    }

    List<Fields> keys(List<Ranked<Key>> ranking, String measure) {
        return ranking.stream()
                .map(each -> key(new Fields(), KeyText.of(each.thing())).with(measure, each.count()))
                .toList();
    }

    List<Fields> mostEnding() {
        return diagnostics.mostEnding().stream()
                .map(each -> dependency(each.thing()).with("entries", each.count()))
                .toList();
    }

    Fields instance(long origin) {
        return new Fields()
                .with("id", HexFormat.of().toHexDigits(origin))
                .with(
                        "name",
                        instances
                                .computeIfAbsent(origin, any -> Optional.ofNullable(diagnostics.nameOf(origin)))
                                .orElse(null));
    }

    private Fields entry(Explanation entry) {
        // The rows of one key of a table differ only in a digest of their values, which is not shown.
        Map<DependencyName, List<String>> dependencies = entry.dependencies().stream()
                .collect(Collectors.groupingBy(DependencyName::of, LinkedHashMap::new, Collectors.toList()));
        return key(new Fields(), entry.key())
                .with("near", entry.near())
                .with("shared", entry.shared())
                .withMillis("ageMillis", entry.age())
                .withMillis("expiresInMillis", entry.expiresIn())
                .with("sizeBytes", entry.bytes())
                .with("version", entry.version())
                .with(
                        "dependencies",
                        dependencies.entrySet().stream()
                                .map(each -> dependency(each.getKey())
                                        .with(
                                                "ended",
                                                each.getValue().stream().anyMatch(entry.endedDependencies()::contains)))
                                .toList())
                .with("lastEnded", write(entry.lastWrite()));
    }

    private @Nullable Fields write(@Nullable LastWrite write) {
        if (write == null) {
            return null;
        }
        String dependency = write.dependency();
        Fields fields = new Fields()
                .with("by", write.kind())
                .with("dependency", dependency == null ? null : dependency(DependencyName.of(dependency)));
        boolean heard = write.origin() != 0;
        return fields.with(
                        "at",
                        heard || write.kind() == LastWrite.Kind.LOST_LOG ? Instant.ofEpochMilli(write.at()) : null)
                .with(
                        "instance",
                        heard ? instance(write.origin()).with("self", write.origin() == diagnostics.origin()) : null);
    }

    private Fields dependency(DependencyName dependency) {
        Fields fields = new Fields().with("kind", dependency.kind());
        return switch (dependency.kind()) {
            case TAG -> fields.with("tag", hide(dependency.name()));
            case TABLE, ROWS -> fields.with("table", dependency.name()).with("column", dependency.column());
            default -> {
                fields.with("cache", dependency.name());
                yield dependency.key() == null ? fields : key(fields, KeyText.of(dependency.key()));
            }
        };
    }

    private Fields key(Fields fields, KeyText key) {
        return fields.with("key", hide(key.text())).with("keyType", key.type()).with("scope", hide(key.scope()));
    }

    private @Nullable String hide(@Nullable String text) {
        return showsKeys || text == null ? text : SanitizableData.SANITIZED_VALUE;
    }
}
