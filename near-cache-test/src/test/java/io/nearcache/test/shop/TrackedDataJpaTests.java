package io.nearcache.test.shop;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.boot.data.jpa.test.autoconfigure.DataJpaTest;

@DataJpaTest(showSql = false)
class TrackedDataJpaTests extends RolledBackContract {

    @Test
    void aChangedEntityEndsAResultThatNeededNoSql() {
        Product tea = products.save(new Product("tea"));
        catalog.nameOf(tea.getId());

        tea.setName("coffee");

        assertThat(List.of(catalog.nameOf(tea.getId()), catalog.nameOf(tea.getId())))
                .containsOnly("coffee");
        assertThat(caches.cache("names")).hasMisses(2).hasHits(1);
    }

    @Test
    void aChangedEntityEndsAResultThatTheTestHadRead() {
        long id = save("tea");
        entities.flush();
        entities.clear();
        Product tea = entities.find(Product.class, id);
        catalog.nameOf(id);

        tea.setName("coffee");

        assertThat(catalog.nameOf(id)).isEqualTo("coffee");
    }

    @Test
    void afterAClearOnlyItsOwnRowEndsAResult() {
        long tea = save("tea");
        long milk = save("milk");
        entities.flush();
        entities.clear();
        catalog.nameOf(tea);

        jdbc.update("update product set name = 'cream' where id = ?", milk);
        assertThat(caches.cache("names")).containsKey(tea);

        jdbc.update("update product set name = 'coffee' where id = ?", tea);
        assertThat(caches.cache("names")).doesNotContainKey(tea);
    }
}
