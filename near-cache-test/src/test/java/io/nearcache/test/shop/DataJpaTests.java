package io.nearcache.test.shop;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.springframework.boot.data.jpa.test.autoconfigure.DataJpaTest;

@DataJpaTest(showSql = false, properties = "nearcache.jdbc.enabled=false")
class DataJpaTests extends RolledBackContract {

    @Test
    void aPutHasTheVersionOfTheFlush() {
        long id = save("tea");

        catalog.replace(id, "coffee");

        assertThat(caches.cache("entities")).containsKey(id);
        assertThat(manager.getCache("entities").get(id, Product.class).getVersion())
                .isEqualTo(1);
    }

    @Test
    void aForgottenEvictShows() {
        Product tea = products.save(new Product("tea"));
        catalog.nameOf(tea.getId());

        tea.setName("coffee");

        assertThat(catalog.nameOf(tea.getId())).isEqualTo("tea");
    }
}
