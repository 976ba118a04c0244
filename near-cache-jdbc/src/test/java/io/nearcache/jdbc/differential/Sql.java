package io.nearcache.jdbc.differential;

import java.util.List;

/** A statement with its parameters. */
record Sql(String text, List<Object> parameters) {}
