package io.nearcache.internal.policy;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.core.ResolvableType;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageImpl;
import org.springframework.http.ResponseEntity;
import org.springframework.util.ReflectionUtils;

class ValueTypeTests {

    @ParameterizedTest
    @MethodSource("cases")
    void tellsWhatFits(String method, Object fitting, Object other) {
        ValueType type = typeOf(method);

        assertThat(type.fits(fitting)).isTrue();
        assertThat(type.fits(other)).isFalse();
    }

    @Test
    void aLongChainOrACycleIsWalkedToItsEnd() {
        Node<Object> last = new Node<>("a", null);
        Node<Object> first = last;
        for (int i = 0; i < 50_000; i++) {
            first = new Node<>("a", first);
        }
        last.next = first;

        assertThat(typeOf("chain").fits(first)).isTrue();
        last.value = 1;
        assertThat(typeOf("chain").fits(first)).isFalse();
    }

    static Stream<Arguments> cases() {
        return Stream.of(
                Arguments.of("primitive", 1, null),
                Arguments.of("primitive", 1, 1L),
                Arguments.of("list", Arrays.asList(1L, null), List.of(1L, "a")),
                Arguments.of("list", List.of(), Set.of()),
                Arguments.of("nested", Map.of("a", List.of(1L)), Map.of("a", List.of(1))),
                Arguments.of("nested", Map.of(), Map.of(1, List.of())),
                Arguments.of("upper", List.of(1, 2.0), List.of("a")),
                Arguments.of("lower", List.of("a"), "a"),
                Arguments.of("raw", List.of("a", 1), "a"),
                Arguments.of("bounded", List.of(Thread.State.NEW), List.of("a")),
                Arguments.of("array", new List<?>[] {List.of("a")}, new List<?>[] {List.of(1)}),
                Arguments.of("optionals", List.of(Optional.of("a"), Optional.empty()), List.of(Optional.of(1))),
                Arguments.of("entry", Map.entry("a", 1L), Map.entry("a", "b")),
                Arguments.of("page", new PageImpl<>(List.of("a")), new PageImpl<>(List.of(1))),
                Arguments.of("response", ResponseEntity.ok(List.of("a")), ResponseEntity.ok(List.of(1))),
                Arguments.of("swapped", new Swapped<>(1L, "a"), new Swapped<>("a", 1L)),
                Arguments.of("stack", new Stack<>(new Object[] {"a", null}), new Stack<>(new Object[] {1})));
    }

    private static ValueType typeOf(String method) {
        return ValueType.of(ResolvableType.forMethodReturnType(ReflectionUtils.findMethod(Declared.class, method)));
    }

    interface Declared {
        int primitive();

        List<Long> list();

        Map<String, List<Long>> nested();

        List<? extends Number> upper();

        List<? super Long> lower();

        @SuppressWarnings("rawtypes")
        List raw();

        <E extends Enum<E>> List<E> bounded();

        List<String>[] array();

        List<Optional<String>> optionals();

        Map.Entry<String, Long> entry();

        Page<String> page();

        ResponseEntity<List<String>> response();

        Pair<String, Long> swapped();

        Stack<String> stack();

        Node<String> chain();
    }

    interface Pair<A, B> {
        A first();

        B second();
    }

    record Swapped<X, Y>(X second, Y first) implements Pair<Y, X> {}

    @SuppressWarnings("ArrayRecordComponent")
    record Stack<T>(T[] items) {}

    static class Node<T> {
        T value;
        Node<T> next;

        Node(T value, Node<T> next) {
            this.value = value;
            this.next = next;
        }
    }
}
