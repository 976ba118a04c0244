package io.nearcache.sample;

import jakarta.validation.constraints.Digits;
import jakarta.validation.constraints.NotBlank;
import jakarta.validation.constraints.NotNull;
import jakarta.validation.constraints.PositiveOrZero;
import jakarta.validation.constraints.Size;
import java.math.BigDecimal;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What a client sends to create or change a product. */
record ProductForm(
        @NotBlank @Size(max = 80, message = "must have at most {max} characters")
        String name,

        @Size(max = 300, message = "must have at most {max} characters") @Nullable
        String description,

        @NotNull
        @PositiveOrZero
        @Digits(integer = 7, fraction = 2, message = "must have at most {integer} digits and {fraction} decimals")
        BigDecimal price) {

    Product toProduct(long id) {
        return new Product(id, name, Objects.requireNonNullElse(description, ""), price.setScale(2));
    }
}
