package io.nearcache.internal.codec.key.equality;

import static io.nearcache.internal.codec.key.equality.EqualsFacts.unprovable;

import io.nearcache.internal.codec.key.KeyClasses;
import io.nearcache.internal.codec.key.KeyField;
import io.nearcache.internal.codec.key.equality.EqualsFacts.Stop;
import io.nearcache.internal.codec.key.equality.EqualsFacts.TypeTest;
import io.nearcache.internal.codec.key.equality.EqualsFacts.Verdict;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.util.Collection;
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
 *
 * <p>An accessor whose code cannot be run on symbols is taken as one more field, if its result follows from the fields alone. The
 * proof then starts again. So a class is written by its fields wherever that is possible.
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

    private record Question(EqualsFrame frame, Member field) {}

    private final Class<?> type;
    private final EqualsMachine machine;
    private final Map<Question, Optional<Set<Object>>> answered = new HashMap<>();
    private int steps;
    private @Nullable EqualsFrame stuck;

    private EqualsProof(Class<?> type, EqualsMachine machine) {
        this.type = type;
        this.machine = machine;
    }

    /** Returns what the {@code equals} of a class compares, or {@code null} if that cannot be proven. */
    public static @Nullable Result of(Class<?> type) {
        EqualsMachine machine = new EqualsMachine(type);
        while (true) {
            EqualsProof proof = new EqualsProof(type, machine);
            try {
                return proof.conditions(machine.start(), EqualsFacts.NONE, 0)
                        .map(proof::result)
                        .orElseGet(() -> new Result(null, true, List.of()));
            } catch (Stop unprovable) {
                if (!machine.stopFollowing(proof.stuck)) {
                    return null;
                }
            }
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
            stuck = frame;
            throw unprovable();
        }
        if (reason instanceof Verdict verdict) {
            return verdict == Verdict.EQUAL ? Optional.of(Set.of()) : Optional.empty();
        }
        if (reason instanceof TypeTest test) {
            return fork(frame, facts, test, depth + 1);
        }
        Question question = new Question(frame, (Member) reason);
        if (!answered.containsKey(question)) {
            answered.put(question, fork(question, depth + 1));
        }
        return answered.getOrDefault(question, Optional.empty());
    }

    /** What is known of a field is kept, since a cast may come between two questions about it. */
    private Optional<Set<Object>> fork(EqualsFrame frame, EqualsFacts facts, TypeTest test, int depth) {
        Optional<Set<Object>> failed =
                conditions(frame, new EqualsFacts(facts.field(), facts.relation(), test, false), depth);
        Optional<Set<Object>> passed =
                conditions(frame, new EqualsFacts(facts.field(), facts.relation(), test, true), depth);
        if (failed.isEmpty()) {
            return passed.map(rest -> and(test, rest));
        }
        // The test only chooses a quicker way to the same answer.
        if (passed.isPresent() && beyond(test, passed.get()).equals(beyond(test, failed.get()))) {
            return failed;
        }
        throw unprovable();
    }

    /** Returns the conditions that do not follow from a test. */
    private static Set<Object> beyond(TypeTest test, Set<Object> conditions) {
        Set<Object> rest = new HashSet<>(conditions);
        rest.removeIf(condition -> condition instanceof TypeTest wider
                && !wider.exact()
                && wider.type().isAssignableFrom(test.type()));
        return rest;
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
        List<KeyField> compared = only(KeyField.class, conditions);
        List<Member> members =
                compared.stream().map(KeyField::member).distinct().toList();
        if (members.size() < compared.size()
                || !KeyClasses.fieldsInOrder(type).containsAll(only(Field.class, members))) {
            throw unprovable();
        }
        List<TypeTest> tests = only(TypeTest.class, conditions);
        boolean exact = tests.stream().anyMatch(TypeTest::exact);
        Class<?> family = exact ? type : narrowest(tests);
        // Another class of the family may compute its hash code otherwise.
        List<KeyField> fields = family == type
                ? StoredHashes.without(type, compared)
                : Families.named(type, family, compared, machine.dispatched());
        return new Result(family, exact, Families.inOrder(type, fields));
    }

    private static Class<?> narrowest(List<TypeTest> tests) {
        for (TypeTest test : tests) {
            if (tests.stream().allMatch(wider -> wider.type().isAssignableFrom(test.type()))) {
                return test.type();
            }
        }
        throw unprovable();
    }

    private static <T> List<T> only(Class<T> kind, Collection<?> conditions) {
        return conditions.stream().filter(kind::isInstance).map(kind::cast).toList();
    }
}
