package guard;

import java.math.BigDecimal;
import java.time.DayOfWeek;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/** One value of each kind. Its {@code toString()} shows all that it holds. */
enum SampleValue {
    NULL,
    STRING,
    RECORD,
    BEAN,
    COLLECTIONS;

    Object create(String text) {
        return switch (this) {
            case NULL -> null;
            case STRING -> text;
            case RECORD -> order(text);
            case BEAN -> new Basket(text);
            case COLLECTIONS -> new ArrayList<>(List.of(new TreeSet<>(Set.of(2, 1)), Map.of(text, Optional.of(3L))));
        };
    }

    private static Order order(String text) {
        return new Order(text, Instant.ofEpochSecond(1, 2), DayOfWeek.MONDAY, List.of(new BigDecimal("9.50")));
    }

    record Order(String text, Instant placed, DayOfWeek delivery, List<BigDecimal> prices) {}

    static final class Basket {

        private final Map<String, Order> orders = new LinkedHashMap<>();
        private int version;

        Basket(String text) {
            orders.put("z", order(text));
            orders.put("a", null);
            version = 3;
        }

        @Override
        public String toString() {
            return "Basket " + version + " " + orders;
        }
    }
}
