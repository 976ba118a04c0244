package io.nearcache.internal.near;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class StampsTests {

    private final Stamps stamps = new Stamps();

    @Test
    void stampOutlastsInvalidationsOfOtherKeysForAsLongAsTheyAreRemembered() {
        voidOthers(100);
        long stamp = stamps.current();
        voidOthers(Stamps.REMEMBERED);
        assertThat(stamps.isValid(stamp, -1)).isTrue();
        voidOthers(1);
        assertThat(stamps.isValid(stamp, -1)).isFalse();
    }

    @Test
    void voidStampNeverBecomesValidAgain() {
        voidOthers(7);
        stamps.voidAll();
        long stamp = stamps.current();
        stamps.voidFor(-1);
        for (int i = 0; i < 2 * Stamps.REMEMBERED; i++) {
            assertThat(stamps.isValid(stamp, -1)).isFalse();
            stamps.voidFor(i);
        }
    }

    private void voidOthers(int count) {
        for (int i = 0; i < count; i++) {
            stamps.voidFor(i);
        }
    }
}
