package io.nearcache.internal.hazelcast;

import static io.nearcache.internal.hazelcast.OwnInstances.cacheOf;
import static io.nearcache.internal.hazelcast.OwnInstances.patiently;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import com.hazelcast.nio.serialization.genericrecord.GenericRecord;
import io.nearcache.NearCache;
import io.nearcache.testing.TestHazelcast;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.Serializable;
import java.time.Duration;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

class DeserializationFilterTests {

    private final OwnInstances instances = new OwnInstances();
    private final String mark = TestHazelcast.uniqueName();

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aForeignObjectInOurMapsIsNeverInstantiatedEvenFromAnAllowedPackage(boolean client) {
        application(client)
                .withPropertyValues(
                        "nearcache.serialization.allowed-packages=io.nearcache", "nearcache.defaults.mode=eager")
                .run(context -> {
                    HazelcastInstance hazelcast = context.getBean(HazelcastInstance.class);
                    NearCache cache = cacheOf(context);
                    IMap<Object, Object> map = hazelcast.getMap(cache.getMapName());
                    cache.put("key", "value");
                    Object key = map.keySet().iterator().next();

                    map.set(new Foreign(mark), new Foreign(mark));
                    map.delete(new Foreign(mark));
                    map.delete(key);
                    map.set(key, new ArrayList<>(List.of(new Foreign(mark))));
                    hazelcast
                            .getRingbuffer("nearcache." + instances.clusterName())
                            .add(new Foreign(mark));

                    patiently().until(() -> cache.get("key") == null);
                    assertThat(cache.get("key", () -> "loaded")).isEqualTo("loaded");
                    assertThat(Foreign.READ).doesNotContain(mark);
                });
    }

    @Test
    void aCachedMethodMayReadTheApplicationsOwnMaps() {
        instances.client().run(context -> {
            IMap<String, Object> own = context.getBean(HazelcastInstance.class).getMap(mark);
            own.set("key", new Foreign(mark));

            assertThat(cacheOf(context).get("key", () -> ((Foreign) own.get("key")).mark))
                    .isEqualTo(mark);
        });
    }

    @Test
    void anInstanceThatOnlyTheCachesUseInstantiatesOnlyAllowedClasses() {
        IMap<String, Object> map = TestHazelcast.sharedMember().getMap(mark);
        map.set("foreign", new Foreign(mark));
        map.set("jdk", new ArrayList<>(List.of(LocalDate.EPOCH, Duration.ZERO)));

        instances.client().run(context -> {
            OwnHazelcast own = context.getBean(OwnHazelcast.class);
            IMap<String, Object> filtered = own.instance().getMap(mark);

            assertThatException().isThrownBy(() -> filtered.get("foreign")).withMessageContaining("not allowed");
            assertThat(Foreign.READ).doesNotContain(mark);
            assertThat(filtered.get("jdk")).isEqualTo(List.of(LocalDate.EPOCH, Duration.ZERO));

            own.allow(List.of("io.nearcache"));
            assertThat(filtered.get("foreign")).isInstanceOf(Foreign.class);
        });
    }

    @Test
    void aCompactObjectOfAnotherPackageStaysAGenericRecord() {
        assumeTrue(DeserializationFilter.SET_COMPACT_FILTER != null);
        TestHazelcast.sharedMember().getMap(mark).set("compact", new ForeignRecord(1));

        instances.client().run(context -> assertThat(
                        context.getBean(HazelcastInstance.class).getMap(mark).get("compact"))
                .isInstanceOf(GenericRecord.class));
    }

    private ApplicationContextRunner application(boolean client) {
        return client ? instances.client() : instances.lone();
    }

    static class Foreign implements Serializable {

        static final Set<String> READ = ConcurrentHashMap.newKeySet();
        private static final long serialVersionUID = 1L;

        final String mark;

        Foreign(String mark) {
            this.mark = mark;
        }

        private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
            in.defaultReadObject();
            READ.add(mark);
        }
    }

    record ForeignRecord(int id) {}
}
