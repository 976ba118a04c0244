package io.nearcache.jdbc.internal.sql;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** What statements of one shape read and write. Only its {@link Planner} changes it. */
public final class Plan {

    final String printable;
    final Set<String> readTags = new HashSet<>();
    final List<Lookup> lookups = new ArrayList<>();
    final List<BiConsumer<Bindings, EndedTags>> changes = new ArrayList<>();

    /** The tables that it writes, and those among them that a cascade, trigger or routine writes. */
    final Set<String> tables = new HashSet<>();

    final Set<String> sideEffects = new HashSet<>();

    // Why it depends on every write, or ends everything, and what would sharpen it.
    @Nullable
    String readsAnything;

    @Nullable
    String writesAnything;

    boolean takesArrays;
    boolean changesSchema;
    boolean mayCommit;
    boolean controlsTransaction;

    Plan(String printable) {
        this.printable = printable;
    }

    public String printable() {
        return printable;
    }

    public boolean reads() {
        return !readTags.isEmpty();
    }

    public boolean writes() {
        return writesAnything != null || !changes.isEmpty();
    }

    /** Returns why it depends on every write, if it does. */
    public @Nullable String whyItReadsAnything() {
        return readsAnything;
    }

    /** Returns why it ends everything, if it does. */
    public @Nullable String whyItWritesAnything() {
        return writesAnything;
    }

    /** Tells whether the elements of an array among its parameters may stand for rows. */
    public boolean takesArrays() {
        return takesArrays;
    }

    public boolean changesSchema() {
        return changesSchema;
    }

    /** Tells whether it may commit what its connection has written so far, its own writes included. */
    public boolean mayCommit() {
        return mayCommit;
    }

    /** Tells whether it may begin or end a transaction that JDBC knows nothing of. */
    public boolean controlsTransaction() {
        return controlsTransaction;
    }

    /** A plan with the literals of one statement. */
    public record Bound(Plan plan, List<Object> literals) {

        /** Takes the parameters by position, with {@link Bindings#UNTOLD} for one that is not known. */
        public Query read(@Nullable Object[] parameters) {
            return new Query(plan, new Bindings(literals, parameters));
        }

        /** Adds what it ends. Hibernate's regions know of its own writes, though not of their cascades and triggers. */
        public void write(@Nullable Object[] parameters, boolean byHibernate, EndedTags ended) {
            if (plan.writesAnything != null) {
                ended.addEverything(plan.changesSchema);
            } else {
                plan.changes.forEach(change -> change.accept(new Bindings(literals, parameters), ended));
                ended.addRegions(byHibernate ? plan.sideEffects : plan.tables);
            }
        }
    }
}
