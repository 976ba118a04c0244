package io.nearcache.benchmarks.report;

import java.util.Map;

/** A row with its figures by column. */
public record Result(Row row, Map<String, Figure> figures) {}
