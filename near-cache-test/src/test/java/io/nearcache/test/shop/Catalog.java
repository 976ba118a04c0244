package io.nearcache.test.shop;

import io.nearcache.annotation.CachePolicy;
import jakarta.persistence.EntityManager;
import java.util.function.Supplier;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;

@Service
public class Catalog {

    private final EntityManager entities;

    Catalog(EntityManager entities) {
        this.entities = entities;
    }

    @Cacheable("names")
    @CachePolicy(timeToLive = "10m", tags = "'catalog'")
    public String nameOf(long id) {
        Product product = entities.find(Product.class, id);
        return product == null ? "none" : product.getName();
    }

    @Transactional
    @CacheEvict(cacheNames = "names", key = "#id")
    public void rename(long id, String name) {
        entities.find(Product.class, id).setName(name);
    }

    @Transactional
    @CachePut(cacheNames = "entities", key = "#id")
    public Product replace(long id, String name) {
        Product product = entities.find(Product.class, id);
        product.setName(name);
        return product;
    }

    @Transactional
    public <T> T inTransaction(Supplier<T> work) {
        return work.get();
    }
}
