package example;

import java.time.LocalDate;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;

@Service
class Orders {

    private final AtomicInteger loads = new AtomicInteger();

    @Cacheable("orders")
    Order find(long id) {
        return new Order(id, loads.incrementAndGet(), LocalDate.of(2020, 1, 1), List.of("kettle", "filters"));
    }

    @CacheEvict("orders")
    void changed(long id) {}

    record Order(long id, int load, LocalDate placed, List<String> lines) {}
}
