package io.nearcache.test.shop;

import jakarta.persistence.QueryHint;
import org.springframework.data.jpa.repository.JpaRepository;
import org.springframework.data.jpa.repository.QueryHints;

public interface Countries extends JpaRepository<Country, Long> {

    @QueryHints(@QueryHint(name = "org.hibernate.cacheable", value = "true"))
    long countByName(String name);
}
