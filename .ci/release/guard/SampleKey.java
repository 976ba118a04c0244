package guard;

import java.time.DayOfWeek;
import java.time.LocalDate;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TimeZone;
import java.util.UUID;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.http.MediaType;

/** One key of each kind. */
enum SampleKey {
    STRING,
    LONG,
    ARGUMENTS,
    RECORD,
    COLLECTIONS,
    ALL_FIELDS_COMPARED,
    TRANSIENT_FIELD_COMPARED,
    FIELD_SKIPPED,
    ENTITY,
    WELL_KNOWN,
    LOCAL;

    static final List<SampleKey> SHARED = List.copyOf(EnumSet.complementOf(EnumSet.of(LOCAL)));

    /** Keys of one kind are equal whatever their notes. */
    Object create(String note) {
        return switch (this) {
            case STRING -> "eu-7 é";
            case LONG -> 7L;
            case ARGUMENTS -> new SimpleKey("eu", 7, null, new UUID(1, 2));
            case RECORD -> new Day(LocalDate.of(2026, 1, 2), DayOfWeek.FRIDAY);
            case COLLECTIONS -> List.of(Set.of(1, 2), Map.of("a", 1.5));
            case ALL_FIELDS_COMPARED -> new Article("eu", 7);
            case TRANSIENT_FIELD_COMPARED -> new TenantArticle("eu", 7);
            case FIELD_SKIPPED -> new LabelledArticle(7, note);
            case ENTITY -> new Customer(7L, note);
            case WELL_KNOWN -> List.of(MediaType.parseMediaType("text/plain;charset=utf-8"), TimeZone.getTimeZone("UTC"));
            case LOCAL -> new SimpleKey(7, new Word("eu"));
        };
    }

    record Day(LocalDate date, DayOfWeek weekday) {}

    record Word(String text) {

        @Override
        public boolean equals(Object other) {
            return other instanceof Word that && text.equalsIgnoreCase(that.text);
        }

        @Override
        public int hashCode() {
            return text.length();
        }
    }

    static final class Article {

        private final String region;
        private final long id;

        Article(String region, long id) {
            this.region = region;
            this.id = id;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Article that && id == that.id && Objects.equals(region, that.region);
        }

        @Override
        public int hashCode() {
            return Objects.hash(region, id);
        }
    }

    static final class TenantArticle {

        private final transient String tenant;
        private final long id;

        TenantArticle(String tenant, long id) {
            this.tenant = tenant;
            this.id = id;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof TenantArticle that && id == that.id && Objects.equals(tenant, that.tenant);
        }

        @Override
        public int hashCode() {
            return Objects.hash(tenant, id);
        }
    }

    static final class LabelledArticle {

        private final long id;
        private final String label;

        LabelledArticle(long id, String label) {
            this.id = id;
            this.label = label;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof LabelledArticle that && id == that.id;
        }

        @Override
        public int hashCode() {
            return Long.hashCode(id);
        }
    }

    /** Equal by its id once it has one, as JPA entities usually are. */
    static class Customer {

        private Long id;
        private String name;

        Customer(Long id, String name) {
            this.id = id;
            this.name = name;
        }

        public Long getId() {
            return id;
        }

        @Override
        public boolean equals(Object other) {
            if (this == other) {
                return true;
            }
            if (!(other instanceof Customer)) {
                return false;
            }
            return getId() != null && getId().equals(((Customer) other).getId());
        }

        @Override
        public int hashCode() {
            return getClass().hashCode();
        }
    }
}
