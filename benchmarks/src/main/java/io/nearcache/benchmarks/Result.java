package io.nearcache.benchmarks;

import java.util.Map;

/** A row with its figures by column. */
record Result(Row row, Map<String, Figure> figures) {}
