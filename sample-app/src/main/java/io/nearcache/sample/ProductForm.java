package io.nearcache.sample;

import jakarta.validation.constraints.Digits;
import jakarta.validation.constraints.NotBlank;
import jakarta.validation.constraints.NotNull;
import jakarta.validation.constraints.Pattern;
import jakarta.validation.constraints.PositiveOrZero;
import jakarta.validation.constraints.Size;
import java.math.BigDecimal;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What a client sends to create or change a product. A change leaves what is not sent as it is. */
record ProductForm(
        @NotBlank @Size(max = 80, message = "must have at most {max} characters")
        String name,

        @Size(max = 300, message = "must have at most {max} characters") @Nullable
        String description,

        @Pattern(regexp = CATEGORY, message = CATEGORY_RULE) @Nullable
        String category,

        @NotNull
        @PositiveOrZero
        @Digits(integer = 7, fraction = 2, message = "must have at most {integer} digits and {fraction} decimals")
        BigDecimal price) {

    static final String CATEGORY = "[a-z]{1,20}";
    static final String CATEGORY_RULE = "must be one word of at most 20 small letters";

    Product toProduct(long id) {
        return new Product(
                id,
                name,
                Objects.requireNonNullElse(description, ""),
                Objects.requireNonNullElse(category, "other"),
                price.setScale(2));
    }
}
