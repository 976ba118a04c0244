package io.nearcache.contract;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.RecordComponent;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.test.util.ReflectionTestUtils;

class CellTests {

    @Test
    void anyTwoValuesOfTwoOptionsMeet() {
        RecordComponent[] options = Cell.class.getRecordComponents();
        for (int i = 0; i < options.length; i++) {
            for (int j = 0; j < i; j++) {
                RecordComponent one = options[i];
                RecordComponent other = options[j];

                assertThat(Cell.ALL.stream()
                                .map(cell -> List.of(valueOf(one, cell), valueOf(other, cell)))
                                .distinct())
                        .as("%s with %s", one.getName(), other.getName())
                        .hasSize(countValues(one) * countValues(other));
            }
        }
    }

    private static Object valueOf(RecordComponent option, Cell cell) {
        return ReflectionTestUtils.getField(cell, option.getName());
    }

    private static int countValues(RecordComponent option) {
        return option.getType().isEnum() ? option.getType().getEnumConstants().length : 2;
    }
}
