package io.nearcache.sample;

import java.util.List;
import java.util.Optional;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Repository;

/** The products in the database. */
@Repository
class ProductRepository {

    private static final ThreadLocal<Long> lookups = ThreadLocal.withInitial(() -> 0L);

    private final JdbcClient jdbc;

    ProductRepository(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    /** Returns how often this thread has called {@link #findById}, which tells a load from a cache hit. */
    static long lookupsOnThisThread() {
        return lookups.get();
    }

    Optional<Product> findById(long id) {
        lookups.set(lookups.get() + 1);
        return jdbc.sql("select * from product where id = ?")
                .param(id)
                .query(Product.class)
                .optional();
    }

    List<Product> findAll() {
        return jdbc.sql("select * from product order by id")
                .query(Product.class)
                .list();
    }

    long nextId() {
        return jdbc.sql("select next value for product_id").query(Long.class).single();
    }

    void insert(Product product) {
        jdbc.sql("insert into product values (:id, :name, :description, :price)")
                .paramSource(product)
                .update();
    }

    boolean update(Product product) {
        String sql = "update product set name = :name, description = :description, price = :price where id = :id";
        return jdbc.sql(sql).paramSource(product).update() > 0;
    }

    boolean delete(long id) {
        return jdbc.sql("delete from product where id = ?").param(id).update() > 0;
    }
}
