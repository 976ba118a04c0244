package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.spy;
import static org.mockito.Mockito.withSettings;

import io.nearcache.internal.codec.Samples.Box;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.codec.value.Values;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.mockito.MockMakers;

/** What an application's tests return from a cached method. */
class MockValueTests {

    private static final Values values = Samples.values();

    static class Customer {
        String name;
    }

    @Test
    void aMockIsKeptByReferenceWithNoSetting() {
        for (Object mock : List.of(
                mock(Customer.class),
                mock(Customer.class, withSettings().mockMaker(MockMakers.SUBCLASS)),
                mock(Supplier.class, withSettings().serializable()))) {
            for (Object value : List.of(mock, new Box(List.of(mock)))) {
                assertRefused(value);
                Value local = values.local(value);
                assertThat(local.object()).isSameAs(value);
                assertThat(local.immutable()).isTrue();
            }
        }
    }

    @Test
    void aSpyIsAsMutableAsItsClass() {
        Customer spy = spy(new Customer());

        assertRefused(spy);
        assertThat(values.local(spy).immutable()).isFalse();
    }

    @Test
    void aRealInstanceOfAMockedClassIsShared() {
        assertRefused(mock(Customer.class));
        Customer real = new Customer();
        real.name = "Ada";

        assertThat(values.decode(values.encode(real).payload()).object())
                .extracting("name")
                .isEqualTo("Ada");
    }

    private static void assertRefused(Object value) {
        assertThatExceptionOfType(UncacheableException.class)
                .isThrownBy(() -> values.encode(value, true))
                .withMessageContaining("is a mock");
    }
}
