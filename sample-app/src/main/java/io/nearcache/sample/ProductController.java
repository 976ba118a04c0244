package io.nearcache.sample;

import jakarta.validation.Valid;
import jakarta.validation.constraints.NotNull;
import jakarta.validation.constraints.Pattern;
import java.net.URI;
import java.util.List;
import java.util.Objects;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

/** The REST API of the catalogue. */
@RestController
@RequestMapping("/api/products")
class ProductController {

    private static final int MAX_IDS = 100;

    private final Catalogue catalogue;
    private final ReadTracer tracer;

    ProductController(Catalogue catalogue, ReadTracer tracer) {
        this.catalogue = catalogue;
        this.tracer = tracer;
    }

    @GetMapping
    List<Listing> list() {
        return catalogue.list().stream()
                .map(product -> new Listing(product, tracer.isNear(product.id())))
                .toList();
    }

    @GetMapping("/{id}")
    ReadTracer.Read read(@PathVariable long id) {
        return tracer.read(id).orElseThrow(() -> notFound(id));
    }

    @GetMapping("/bulk")
    ReadTracer.BulkRead readAll(@RequestParam List<Long> ids) {
        if (ids.isEmpty() || ids.size() > MAX_IDS || ids.stream().anyMatch(Objects::isNull)) {
            throw new ResponseStatusException(
                    HttpStatus.BAD_REQUEST, "Send 1 to " + MAX_IDS + " ids, as in ids=1,2,3.");
        }
        return tracer.readAll(ids);
    }

    @PostMapping("/discounts")
    Discounted discount(@Valid @RequestBody Discount discount) {
        int products = catalogue.discount(discount.category());
        if (products == 0) {
            throw new ResponseStatusException(
                    HttpStatus.NOT_FOUND, "No product has the category " + discount.category() + ".");
        }
        return new Discounted(products);
    }

    @PostMapping
    ResponseEntity<Product> create(@Valid @RequestBody ProductForm form) {
        Product product = catalogue.create(form);
        return ResponseEntity.created(URI.create("/api/products/" + product.id()))
                .body(product);
    }

    @PutMapping("/{id}")
    Product update(@PathVariable long id, @Valid @RequestBody ProductForm form) {
        return catalogue.update(id, form).orElseThrow(() -> notFound(id));
    }

    @DeleteMapping("/{id}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void delete(@PathVariable long id) {
        if (!catalogue.delete(id)) {
            throw notFound(id);
        }
    }

    private static ResponseStatusException notFound(long id) {
        return new ResponseStatusException(HttpStatus.NOT_FOUND, "There is no product " + id + ".");
    }

    /** A row of the database, and whether this instance holds a near copy of it. */
    record Listing(Product product, boolean near) {}

    /** A tenth off every product of a category. */
    record Discount(
            @NotNull @Pattern(regexp = ProductForm.CATEGORY, message = ProductForm.CATEGORY_RULE)
            String category) {}

    record Discounted(int products) {}
}
