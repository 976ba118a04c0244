package io.nearcache.sample;

import io.nearcache.annotation.CacheableEach;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;

/** All the caching of the application. No write evicts: near-cache-jdbc ends each result with the rows that it read. */
@Service
class Catalogue {

    static final String CACHE = "products";

    private final ProductRepository repository;

    Catalogue(ProductRepository repository) {
        this.repository = repository;
    }

    List<Product> list() {
        return repository.findAll();
    }

    @Cacheable(CACHE)
    Optional<Product> find(long id) {
        return repository.findById(id);
    }

    /** Shares its entries with {@link #find}, and gets only the ids that no tier holds. */
    @CacheableEach(CACHE)
    Map<Long, Product> findAll(List<Long> ids) {
        return repository.findByIds(ids).stream().collect(Collectors.toMap(Product::id, product -> product));
    }

    int discount(String category) {
        return repository.discount(category);
    }

    Product create(ProductForm form) {
        Product product = form.toProduct(repository.nextId());
        repository.insert(product);
        return product;
    }

    Optional<Product> update(long id, ProductForm form) {
        return repository.update(id, form);
    }

    boolean delete(long id) {
        return repository.delete(id);
    }
}
