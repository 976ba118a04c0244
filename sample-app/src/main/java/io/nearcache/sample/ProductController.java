package io.nearcache.sample;

import jakarta.validation.Valid;
import java.net.URI;
import java.util.List;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

/** The REST API of the catalogue. */
@RestController
@RequestMapping("/api/products")
class ProductController {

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

    @PostMapping
    ResponseEntity<Product> create(@Valid @RequestBody ProductForm form) {
        Product product = catalogue.create(form);
        return ResponseEntity.created(URI.create("/api/products/" + product.id()))
                .body(product);
    }

    @PutMapping("/{id}")
    Product update(@PathVariable long id, @Valid @RequestBody ProductForm form) {
        Product product = form.toProduct(id);
        if (!catalogue.update(product)) {
            throw notFound(id);
        }
        return product;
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
}
