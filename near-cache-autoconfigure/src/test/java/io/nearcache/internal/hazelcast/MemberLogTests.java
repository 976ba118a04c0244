package io.nearcache.internal.hazelcast;

import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.config.Config;
import com.hazelcast.config.ListenerConfig;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.HazelcastInstanceAware;
import com.hazelcast.core.LifecycleEvent;
import com.hazelcast.core.LifecycleEvent.LifecycleState;
import com.hazelcast.core.LifecycleListener;
import com.hazelcast.instance.impl.HazelcastInstanceImpl;
import com.hazelcast.instance.impl.HazelcastInstanceProxy;
import com.hazelcast.internal.cluster.impl.ClusterHeartbeatManager;
import com.hazelcast.internal.partition.InternalPartition;
import com.hazelcast.internal.partition.InternalPartitionService;
import com.hazelcast.internal.partition.PartitionRuntimeState;
import com.hazelcast.internal.partition.PartitionStateVersionMismatchException;
import com.hazelcast.internal.partition.operation.MigrationRequestOperation;
import com.hazelcast.logging.ILogger;
import com.hazelcast.map.impl.operation.MapClearExpiredOperation;
import com.hazelcast.nio.serialization.HazelcastSerializationException;
import com.hazelcast.spi.exception.PartitionMigratingException;
import com.hazelcast.spi.impl.operationservice.Operation;
import io.nearcache.testing.TestHazelcast;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.logging.Level;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.mock.env.MockEnvironment;

class MemberLogTests {

    private final Config config = HazelcastConfigs.loneMember().setClusterName(TestHazelcast.uniqueName());
    private final ClusterWarnings warnings = new ClusterWarnings(config.getClusterName());

    private HazelcastInstance member;

    @AfterEach
    void stop() {
        warnings.close();
        member.shutdown();
    }

    @Test
    void aPartitionTableThatOvertakesTheJoinCausesNoWarning() {
        EarlyTable table = new EarlyTable();
        start(table);

        assertThat(table.warning).contains("startup is not completed");
        assertThat(warnings.messages()).isEmpty();
    }

    @Test
    void aMigrationThatIsTurnedAwayCausesNoWarning() {
        start();
        ILogger migrations = loggerOf(MigrationRequestOperation.class);

        migrations.warning("Failure while executing", new IllegalStateException("before startup is completed"));
        migrations.warning(
                "Failure while executing", new ExecutionException(new PartitionStateVersionMismatchException(1, 2)));

        assertThat(warnings.messages()).isEmpty();
    }

    @Test
    void expiryThatFindsItsPartitionMovingCausesNoWarning() {
        start();
        Operation expiry = new MapClearExpiredOperation(1)
                .setNodeEngine(
                        ((HazelcastInstanceProxy) member).getOriginal().node.getNodeEngine());

        expiry.sendResponse(new PartitionMigratingException("moving"));
        assertThat(warnings.messages()).isEmpty();

        expiry.sendResponse(new OutOfMemoryError());
        assertThat(warnings.messages()).singleElement().asString().contains("Missing responseHandler");
    }

    @Test
    void lostDataARealFailureAndASilentPeerAreStillWarnedOf() {
        start();

        loggerOf(InternalPartitionService.class).warning("partitionId=7 is completely lost!");
        loggerOf(InternalPartitionService.class).warning("Assigning new owners for 3 LOST partitions!");
        loggerOf(InternalPartitionService.class).severe("Promotion commit failed");
        loggerOf(MigrationRequestOperation.class).warning("No room", new OutOfMemoryError());
        loggerOf(MigrationRequestOperation.class).warning("Unreadable", new HazelcastSerializationException("bytes"));
        loggerOf(ClusterHeartbeatManager.class).warning("Suspecting Member because it has not sent any heartbeats");

        assertThat(warnings.messages()).hasSize(6);
    }

    private void start(LifecycleListener... listeners) {
        new HazelcastLogging(new MockEnvironment()).applyTo(config);
        for (LifecycleListener listener : listeners) {
            config.addListenerConfig(new ListenerConfig(listener));
        }
        member = Hazelcast.newHazelcastInstance(config);
    }

    private ILogger loggerOf(Class<?> part) {
        return member.getLoggingService().getLogger(part);
    }

    /** Hands the member a table before it has joined, as a master that is still busy with the last join does. */
    private static final class EarlyTable implements HazelcastInstanceAware, LifecycleListener {

        private HazelcastInstanceImpl member;
        private String warning;

        @Override
        public void setHazelcastInstance(HazelcastInstance member) {
            this.member = (HazelcastInstanceImpl) member;
        }

        @Override
        public void stateChanged(LifecycleEvent event) {
            if (event.getState() == LifecycleState.STARTING) {
                member.getLoggingService()
                        .addLogListener(
                                Level.WARNING,
                                logged -> warning = logged.getLogRecord().getMessage());
                member.node.partitionService.processPartitionRuntimeState(
                        new PartitionRuntimeState(new InternalPartition[0], List.of(), 0));
            }
        }
    }
}
