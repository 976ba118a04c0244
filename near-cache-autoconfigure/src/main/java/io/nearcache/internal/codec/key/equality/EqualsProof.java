package io.nearcache.internal.codec.key.equality;

import static io.nearcache.internal.codec.key.equality.EqualsFacts.unprovable;

import io.nearcache.internal.codec.key.KeyClasses;
import io.nearcache.internal.codec.key.KeyField;
import io.nearcache.internal.codec.key.equality.EqualsFacts.Stop;
import io.nearcache.internal.codec.key.equality.EqualsFacts.TypeTest;
import io.nearcache.internal.codec.key.equality.EqualsFacts.Verdict;
import java.lang.reflect.Field;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Proves from the class file that an {@code equals} just tests a type and compares fields.
 *
 * <p>The method is run on symbols. When it first asks about a field, the run forks into every {@link Relation} that the field
 * can have. Each fork must end in {@code false}, or lead to the same further conditions as the others that do not. So the
 * method is a conjunction, and the forks that go on say how the field is compared. A type test forks likewise. Forks meet
 * again at the next question, which keeps the work linear.
 */
public final class EqualsProof {

    private static final int MAX_STEPS = 200_000;
    private static final int MAX_QUESTIONS = 300;

    /**
     * What was proven.
     *
     * @param family the widest class whose instances can be equal, or {@code null} if an object equals only itself
     * @param exact whether it compares classes, so that no instance of a subclass is equal
     * @param fields in the order in which they are written
     */
    public record Result(@Nullable Class<?> family, boolean exact, List<KeyField> fields) {}

    private record Question(EqualsFrame frame, Field field) {}

    private final Class<?> type;
    private final EqualsMachine machine;
    private final Map<Question, Optional<Set<Object>>> answered = new HashMap<>();
    private int steps;

    private EqualsProof(Class<?> type) {
        this.type = type;
        this.machine = new EqualsMachine(type);
    }

    /** Returns what the {@code equals} of a class compares, or {@code null} if that cannot be proven. */
    public static @Nullable Result of(Class<?> type) {
        EqualsProof proof = new EqualsProof(type);
        try {
            return proof.conditions(proof.machine.start(), EqualsFacts.NONE, 0)
                    .map(proof::result)
                    .orElseGet(() -> new Result(null, true, List.of()));
        } catch (Stop unprovable) {
            return null;
        }
    }

    /** Returns the type tests and fields that must hold from here on for {@code true}, or nothing if it cannot come. */
    private Optional<Set<Object>> conditions(EqualsFrame from, EqualsFacts facts, int depth) {
        EqualsFrame frame = from;
        Object reason = Verdict.UNPROVABLE;
        try {
            while (steps++ < MAX_STEPS && depth < MAX_QUESTIONS) {
                frame = machine.step(frame, facts);
            }
        } catch (Stop stop) {
            reason = stop.reason;
        }
        if (reason == Verdict.UNPROVABLE) {
            throw unprovable();
        }
        if (reason instanceof Verdict verdict) {
            return verdict == Verdict.EQUAL ? Optional.of(Set.of()) : Optional.empty();
        }
        if (reason instanceof TypeTest test) {
            return fork(frame, facts, test, depth + 1);
        }
        Question question = new Question(frame, (Field) reason);
        if (!answered.containsKey(question)) {
            answered.put(question, fork(question, depth + 1));
        }
        return answered.getOrDefault(question, Optional.empty());
    }

    /** What is known of a field is kept, since a cast may come between two questions about it. */
    private Optional<Set<Object>> fork(EqualsFrame frame, EqualsFacts facts, TypeTest test, int depth) {
        if (conditions(frame, new EqualsFacts(facts.field(), facts.relation(), test, false), depth)
                .isPresent()) {
            throw unprovable();
        }
        return conditions(frame, new EqualsFacts(facts.field(), facts.relation(), test, true), depth)
                .map(rest -> and(test, rest));
    }

    private Optional<Set<Object>> fork(Question question, int depth) {
        Set<Relation> accepted = EnumSet.noneOf(Relation.class);
        Set<Set<Object>> further = new HashSet<>();
        for (Relation relation : Relation.possibleFor(question.field())) {
            conditions(question.frame(), new EqualsFacts(question.field(), relation, null, false), depth)
                    .ifPresent(rest -> {
                        accepted.add(relation);
                        further.add(rest);
                    });
        }
        if (further.isEmpty()) {
            return Optional.empty();
        }
        KeyField compared = Relation.comparison(question.field(), accepted);
        if (further.size() > 1 || compared == null) {
            throw unprovable();
        }
        return Optional.of(and(compared, further.iterator().next()));
    }

    private static Set<Object> and(Object condition, Set<Object> rest) {
        Set<Object> all = new HashSet<>(rest);
        all.add(condition);
        return all;
    }

    private Result result(Set<Object> conditions) {
        List<Field> order = KeyClasses.fieldsInOrder(type);
        List<KeyField> fields = only(KeyField.class, conditions).stream()
                .sorted(Comparator.comparing(field -> order.indexOf(field.field())))
                .toList();
        List<Field> compared = fields.stream().map(KeyField::field).distinct().toList();
        if (compared.size() < fields.size() || !order.containsAll(compared)) {
            throw unprovable();
        }
        List<TypeTest> tests = only(TypeTest.class, conditions);
        boolean exact = tests.stream().anyMatch(TypeTest::exact);
        return new Result(exact ? type : family(tests), exact, fields);
    }

    private Class<?> family(List<TypeTest> tests) {

        for (TypeTest test : tests) {
            Class<?> family = test.type();
            if (tests.stream().allMatch(wider -> wider.type().isAssignableFrom(family))
                    && machine.dispatchedTo().stream().allMatch(owner -> owner.isAssignableFrom(family))) {
                return family;
            }
        }
        throw unprovable();
    }

    private static <T> List<T> only(Class<T> kind, Set<Object> conditions) {
        return conditions.stream().filter(kind::isInstance).map(kind::cast).toList();
    }
}
