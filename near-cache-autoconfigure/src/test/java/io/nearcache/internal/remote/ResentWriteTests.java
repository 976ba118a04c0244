package io.nearcache.internal.remote;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import io.nearcache.NearCacheManagerSettings;
import io.nearcache.NearCacheSettings;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.concurrent.Threads;
import io.nearcache.internal.remote.entry.AtomicEntries;
import io.nearcache.internal.remote.entry.EntryState;
import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.internal.remote.log.Control;
import io.nearcache.internal.remote.map.Lifetimes;
import io.nearcache.internal.remote.map.MapHints;
import io.nearcache.testing.TestHazelcast;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.aopalliance.intercept.MethodInterceptor;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.aop.framework.ProxyFactory;

/**
 * Hazelcast sends a call again when its member has gone. A killed member seldom hits that moment, so here a real member gets the
 * call twice. To report "not made" for a write that was would have an entry processor applied twice.
 */
class ResentWriteTests {

    private static final Key KEY = new KeyCodec().encode("counter");
    private static final byte[] FIRST = {1};
    private static final byte[] OURS = {2};
    private static final byte[] THEIRS = {3};

    private final AtomicReference<Runnable> beforeResend = new AtomicReference<>();
    private final AtomicInteger membersGone = new AtomicInteger();
    private final Threads threads = new Threads(getClass().getClassLoader());
    private final Cluster cluster = new Cluster(
            resending(HazelcastInstance.class, TestHazelcast.sharedMember()),
            NearCacheManagerSettings.builder()
                    .appPrefix(TestHazelcast.uniqueName())
                    .remoteTimeout(Duration.ofSeconds(30))
                    .build(),
            threads);
    private final AtomicEntries entries = new AtomicEntries(
            cluster.map("rows"),
            new Lifetimes(cluster.link(), threads),
            Clock.SYSTEM,
            membersGone::get,
            NearCacheSettings.builder().build(),
            () -> Control.NONE);

    @BeforeEach
    void storeAValue() {
        cluster.watch("rows", MapHints.NONE);
        cluster.link().goUp(cluster.link().epoch());
        assertThat(replace(entries.readOrLease(KEY, cluster.link().deadline()), FIRST))
                .isTrue();
    }

    @AfterEach
    void close() {
        cluster.close();
        threads.close();
    }

    @Test
    void aReplaceThatFindsItsOwnValueWasMade() {
        beforeResend.set(membersGone::incrementAndGet);

        assertThat(replace(read(), OURS)).isTrue();
        assertThat(membersGone).hasValue(1);
        assertThat(entries.payloadOf(read())).isEqualTo(OURS);
    }

    @Test
    void aReplaceThatWasOverwrittenMeanwhileIsInDoubt() {
        beforeResend.set(() -> {
            replace(read(), THEIRS);
            membersGone.incrementAndGet();
        });

        assertThatThrownBy(() -> replace(read(), OURS))
                .isInstanceOf(UnavailableException.class)
                .hasMessageContaining("may or may not have been made");
        assertThat(entries.payloadOf(read())).isEqualTo(THEIRS);
    }

    @Test
    void aRemovalIsInDoubt() {
        beforeResend.set(membersGone::incrementAndGet);

        assertThatThrownBy(() -> entries.remove(read(), cluster.link().deadline()))
                .isInstanceOf(UnavailableException.class)
                .hasMessageContaining("may or may not have been made");
        assertThat(read().isLive()).isFalse();
    }

    @Test
    void withTheSameMembersARefusalIsOnlyALostRace() {
        EntryState outdated = read();
        replace(read(), THEIRS);

        assertThat(replace(outdated, OURS)).isFalse();
        assertThat(entries.remove(outdated, cluster.link().deadline())).isFalse();
        assertThat(entries.payloadOf(read())).isEqualTo(THEIRS);
    }

    private EntryState read() {
        return entries.read(KEY, cluster.link().deadline());
    }

    private boolean replace(EntryState state, byte[] payload) {
        return entries.replace(
                state, payload, AtomicEntries.NEVER, cluster.link().deadline());
    }

    private <T> T resending(Class<T> type, Object target) {
        ProxyFactory factory = new ProxyFactory(type, (MethodInterceptor) call -> {
            boolean conditional =
                    Set.of("replace", "remove").contains(call.getMethod().getName());
            Runnable between = conditional ? beforeResend.getAndSet(null) : null;
            if (between != null) {
                ((ProxyMethodInvocation) call).invocableClone().proceed();
                between.run();
            }
            Object result = call.proceed();
            return call.getMethod().getReturnType() == IMap.class ? resending(IMap.class, result) : result;
        });
        factory.setTarget(target);
        return type.cast(factory.getProxy());
    }
}
