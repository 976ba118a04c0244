package io.nearcache.internal.coherence;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.codec.key.KeyCodec;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Work that begins between the note of a change and the drop of its copies can still read one of those. */
class RecentWritesTests {

    private final Change.Evict evict = new Change.Evict(new KeyCodec().encode(1));
    private final RecentWrites recent = new RecentWrites(System.nanoTime(), (change, origin) -> {});
    private long lastReadOfACopy;
    private boolean outdatedAtOnce;

    @BeforeEach
    void listen() {
        recent.listen(new RecentWrites.Listener() {
            @Override
            public void changing(Change change, boolean own) {
                lastReadOfACopy = System.nanoTime();
                outdatedAtOnce = wasWrittenSince(lastReadOfACopy);
            }

            @Override
            public void mayHaveChanged(Change change) {}

            @Override
            public void received() {}

            @Override
            public void controlChanged() {}

            @Override
            public void connected() {}
        });
    }

    @Test
    void anOwnChangeOutdatesThatWorkAndNoLater() {
        RecentWrites.Open write = recent.new Open(0, Thread.currentThread());

        write.add(List.of(evict), RecentWrites.Weight.CHANGE, true, true);
        write.close(List.of(evict));

        assertThat(outdatedAtOnce).isTrue();
        assertThat(wasWrittenSince(lastReadOfACopy)).isTrue();
        assertThat(wasWrittenSince(System.nanoTime() + 1)).isFalse();
    }

    @Test
    void soDoesOneThatIsHeardOf() {
        recent.heard(7, evict);

        assertThat(wasWrittenSince(lastReadOfACopy)).isTrue();
    }

    private boolean wasWrittenSince(long time) {
        return recent.wasWritten(evict.key(), time, RecentWrites.Weight.CHANGE, null);
    }
}
