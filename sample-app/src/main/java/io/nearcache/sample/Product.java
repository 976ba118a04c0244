package io.nearcache.sample;

import java.math.BigDecimal;

/** The cached value. It is deeply immutable, so near hits share one instance. */
record Product(long id, String name, String description, String category, BigDecimal price) {}
