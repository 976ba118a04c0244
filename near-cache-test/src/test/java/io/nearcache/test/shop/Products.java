package io.nearcache.test.shop;

import io.nearcache.annotation.CacheableEach;
import java.util.List;
import java.util.Optional;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.data.jpa.repository.JpaRepository;

public interface Products extends JpaRepository<Product, Long> {

    @Override
    @Cacheable("entities")
    Optional<Product> findById(Long id);

    @Override
    @CacheableEach(cacheNames = "entities", resultKey = "#result.id")
    List<Product> findAllById(Iterable<Long> ids);
}
