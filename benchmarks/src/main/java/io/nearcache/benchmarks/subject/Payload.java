package io.nearcache.benchmarks.subject;

import java.io.Serializable;
import java.math.BigDecimal;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** The values that are cached. They are {@code Serializable} for Hazelcast's sake. */
public enum Payload {
    STRING("string"),
    /** An immutable order with five lines. */
    RECORD("record"),
    /** The same order as a mutable bean. */
    BEAN("bean");

    static final List<Class<?>> CLASSES = List.of(Order.class, Line.class, OrderBean.class, LineBean.class);

    private final String label;

    Payload(String label) {
        this.label = label;
    }

    public String label() {
        return label;
    }

    /** Returns a new instance. */
    public Object create() {
        return switch (this) {
            case STRING -> String.join(" ", "Walnut", "desk,", "140", "cm");
            case RECORD -> order();
            case BEAN -> new OrderBean(order());
        };
    }

    private static Order order() {
        List<Line> lines = IntStream.rangeClosed(1, 5)
                .mapToObj(line -> new Line("SKU-4471" + line, line, BigDecimal.valueOf(1999L * line, 2)))
                .toList();
        return new Order(81_234_567, "customer-20417", LocalDateTime.of(2026, 3, 14, 9, 26, 53), Status.PAID, lines);
    }

    enum Status {
        PAID
    }

    record Order(long id, String customer, LocalDateTime placedAt, Status status, List<Line> lines)
            implements Serializable {}

    record Line(String sku, int quantity, BigDecimal price) implements Serializable {}

    static final class OrderBean implements Serializable {

        private static final long serialVersionUID = 1L;

        long id;
        String customer;
        LocalDateTime placedAt;
        Status status;
        List<LineBean> lines = new ArrayList<>();

        OrderBean(Order order) {
            id = order.id();
            customer = order.customer();
            placedAt = order.placedAt();
            status = order.status();
            order.lines().forEach(line -> lines.add(new LineBean(line)));
        }
    }

    static final class LineBean implements Serializable {

        private static final long serialVersionUID = 1L;

        String sku;
        int quantity;
        BigDecimal price;

        LineBean(Line line) {
            sku = line.sku();
            quantity = line.quantity();
            price = line.price();
        }
    }
}
