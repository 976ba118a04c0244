package io.nearcache.jdbc.internal;

import io.nearcache.internal.change.RowTags;
import io.nearcache.internal.settings.InvalidSettingException;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.BindHandler;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.context.properties.bind.handler.NoUnboundElementsBindHandler;
import org.springframework.boot.context.properties.source.UnboundElementsSourceFilter;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.env.Environment;
import org.springframework.util.PatternMatchUtils;

/**
 * The properties under {@code nearcache.jdbc}.
 *
 * @param enabled Whether queries become dependencies, and writes end them.
 * @param ignoredTables Tables that are neither tracked nor announced, as patterns with * for any text.
 * @param objects What each view, function, procedure or trigger touches, by its name.
 */
@ConfigurationProperties(JdbcSettings.PREFIX)
public record JdbcSettings(
        @DefaultValue("true") boolean enabled,
        @DefaultValue List<String> ignoredTables,
        @DefaultValue Map<String, Touches> objects) {

    public static final String PREFIX = "nearcache.jdbc";

    public JdbcSettings {
        ignoredTables = bareNames(ignoredTables);
        objects = objects.entrySet().stream()
                .collect(Collectors.toMap(each -> RowTags.fold(each.getKey()), Map.Entry::getValue));
    }

    /** Reads them, and refuses a key that is none of theirs. */
    public static JdbcSettings of(Environment environment) {
        try {
            return Binder.get(environment)
                    .bindOrCreate(
                            PREFIX,
                            Bindable.of(JdbcSettings.class),
                            new NoUnboundElementsBindHandler(BindHandler.DEFAULT, new UnboundElementsSourceFilter()));
        } catch (BindException e) {
            throw new InvalidSettingException(
                    "Invalid Near Cache configuration of " + e.getName() + ": "
                            + NestedExceptionUtils.getMostSpecificCause(e).getMessage(),
                    "The keys under " + PREFIX
                            + " are enabled, ignored-tables, objects.NAME.reads and objects.NAME.writes. Give each NAME without its schema.");
        }
    }

    public boolean ignores(String table) {
        return ignoredTables.stream().anyMatch(pattern -> PatternMatchUtils.simpleMatch(pattern, table));
    }

    private static List<String> bareNames(List<String> tables) {
        return tables.stream().map(RowTags::bareName).toList();
    }

    /**
     * What one object touches.
     *
     * @param reads The tables and views that it reads.
     * @param writes The tables that it writes.
     */
    public record Touches(
            @DefaultValue List<String> reads, @DefaultValue List<String> writes) {

        public Touches {
            reads = bareNames(reads);
            writes = bareNames(writes);
        }
    }
}
