package io.nearcache.sample;

import java.util.List;
import java.util.Optional;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;

/** All the caching of the application: Spring's annotations, and nothing of Near Cache's own. */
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

    /** Evicts too, because the absence of a product is cached. */
    @CacheEvict(cacheNames = CACHE, key = "#result.id")
    Product create(ProductForm form) {
        Product product = form.toProduct(repository.nextId());
        repository.insert(product);
        return product;
    }

    @CacheEvict(cacheNames = CACHE, key = "#product.id")
    boolean update(Product product) {
        return repository.update(product);
    }

    @CacheEvict(CACHE)
    boolean delete(long id) {
        return repository.delete(id);
    }
}
