package io.nearcache.sample;

import io.nearcache.annotation.CacheEvictTags;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.annotation.CacheableEach;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;

/** All the caching of the application: Spring's annotations, and Near Cache's for a tag and a bulk read. */
@Service
class Catalogue {

    static final String CACHE = "products";

    /** A product that does not exist has no category, and its cached absence goes by {@link #create}. */
    private static final String CATEGORY_TAG = "'category:' + #result?.category";

    private final ProductRepository repository;

    Catalogue(ProductRepository repository) {
        this.repository = repository;
    }

    List<Product> list() {
        return repository.findAll();
    }

    @Cacheable(CACHE)
    @CachePolicy(tags = CATEGORY_TAG)
    Optional<Product> find(long id) {
        return repository.findById(id);
    }

    /** Shares its entries with {@link #find}, and gets only the ids that no tier holds. */
    @CacheableEach(CACHE)
    @CachePolicy(tags = CATEGORY_TAG)
    Map<Long, Product> findAll(List<Long> ids) {
        return repository.findByIds(ids).stream().collect(Collectors.toMap(Product::id, product -> product));
    }

    /** Evicts the products that it changes without knowing their ids. */
    @CacheEvictTags("'category:' + #category")
    int discount(String category) {
        return repository.discount(category);
    }

    /** Evicts too, because the absence of a product is cached. */
    @CacheEvict(cacheNames = CACHE, key = "#result.id")
    Product create(ProductForm form) {
        Product product = form.toProduct(repository.nextId());
        repository.insert(product);
        return product;
    }

    @CacheEvict(cacheNames = CACHE, key = "#id")
    Optional<Product> update(long id, ProductForm form) {
        return repository.update(id, form);
    }

    @CacheEvict(CACHE)
    boolean delete(long id) {
        return repository.delete(id);
    }
}
