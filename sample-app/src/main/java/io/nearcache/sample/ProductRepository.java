package io.nearcache.sample;

import java.sql.Types;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.SqlParameterValue;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Repository;

/** The products in the database. */
@Repository
class ProductRepository {

    private static final ThreadLocal<Set<Long>> lookedUp = ThreadLocal.withInitial(HashSet::new);

    private final JdbcClient jdbc;

    ProductRepository(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    /** Returns the ids that this thread has looked up since it last asked, which tells a load from a cache hit. */
    static Set<Long> takeLookups() {
        Set<Long> ids = lookedUp.get();
        lookedUp.remove();
        return ids;
    }

    Optional<Product> findById(long id) {
        lookedUp.get().add(id);
        return select(id);
    }

    private Optional<Product> select(long id) {
        return jdbc.sql("select * from product where id = ?")
                .param(id)
                .query(Product.class)
                .optional();
    }

    List<Product> findByIds(List<Long> ids) {
        lookedUp.get().addAll(ids);
        return jdbc.sql("select * from product where id in (:ids)")
                .param("ids", ids)
                .query(Product.class)
                .list();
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
        jdbc.sql("insert into product (id, name, description, category, price)"
                        + " values (:id, :name, :description, :category, :price)")
                .paramSource(product)
                .update();
    }

    Optional<Product> update(long id, ProductForm form) {
        String sql = """
                update product
                set name = ?, description = coalesce(?, description), category = coalesce(?, category), price = ?
                where id = ?
                """;
        jdbc.sql(sql)
                .params(form.name(), text(form.description()), text(form.category()), form.price(), id)
                .update();
        return select(id);
    }

    /** Without the type, Spring would ask the database for that of a null. */
    private static SqlParameterValue text(@Nullable String value) {
        return new SqlParameterValue(Types.VARCHAR, value);
    }

    int discount(String category) {
        return jdbc.sql("update product set price = price * 0.9 where category = ?")
                .param(category)
                .update();
    }

    boolean delete(long id) {
        return jdbc.sql("delete from product where id = ?").param(id).update() > 0;
    }
}
