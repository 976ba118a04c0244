package io.nearcache.fault;

import io.nearcache.testing.LoopbackProxy;
import java.io.IOException;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;

/** A way for the deployment to fail for a while. Each one ends by repairing what it broke. */
enum Fault {
    /** Between the changes of some writes and their evicts. It stays away until the others have had their time to adopt. */
    KILL_WRITER,
    CUT_LINKS,
    /** For so long that the log overruns the instance's follower. */
    CUT_LINKS_LONG,
    CUT_ONE_LINK,
    /** What was sent meanwhile arrives late. */
    FREEZE_LINKS,
    /** What was sent meanwhile is lost, without the sender knowing whether it arrived. */
    FREEZE_THEN_CUT_LINKS,
    SLOW_LINKS,
    PAUSE_INSTANCE,
    KILL_INSTANCE,
    PAUSE_MEMBER,
    KILL_MEMBER,
    RESTART_CLUSTER;

    static final List<Fault> OF_MEMBERS = List.of(PAUSE_MEMBER, KILL_MEMBER, RESTART_CLUSTER);
    static final List<Fault> OF_INSTANCES = List.copyOf(EnumSet.range(KILL_WRITER, KILL_INSTANCE));

    /** Makes the instance or member in a slot fail for about this long. */
    void inflict(Deployment deployment, int slot, int millis) throws IOException, InterruptedException {
        List<LoopbackProxy> links = deployment.links(slot);
        switch (this) {
            case CUT_LINKS, CUT_LINKS_LONG -> links.forEach(LoopbackProxy::cut);
            case CUT_ONE_LINK -> links.get(millis % links.size()).cut();
            case FREEZE_LINKS, FREEZE_THEN_CUT_LINKS -> links.forEach(LoopbackProxy::freeze);
            case SLOW_LINKS -> links.forEach(link -> link.slow(Duration.ofMillis(millis / 20)));
            case PAUSE_INSTANCE -> deployment.instance(slot).freeze();
            case KILL_INSTANCE -> deployment.killInstance(slot);
            case KILL_WRITER -> {
                deployment.doomInstance(slot);
                deployment.killInstance(slot);
            }
            case PAUSE_MEMBER -> deployment.member(slot).freeze();
            case KILL_MEMBER -> deployment.killMember(slot);
            case RESTART_CLUSTER -> {
                for (int member = 0; member < Deployment.SLOTS; member++) {
                    deployment.killMember(member);
                }
            }
        }
        Thread.sleep(
                switch (this) {
                    case CUT_LINKS_LONG -> 6_000 + millis / 5;
                    case KILL_WRITER -> Limits.ADOPTION_TIME.toMillis();
                    // A process takes long enough to start.
                    case KILL_INSTANCE, KILL_MEMBER, RESTART_CLUSTER -> millis / 5;
                    default -> millis;
                });
        repair(deployment, slot);
    }

    private void repair(Deployment deployment, int slot) throws IOException {
        List<LoopbackProxy> links = deployment.links(slot);
        switch (this) {
            case CUT_LINKS, CUT_LINKS_LONG, CUT_ONE_LINK, FREEZE_LINKS, SLOW_LINKS ->
                links.forEach(LoopbackProxy::restore);
            case FREEZE_THEN_CUT_LINKS -> {
                links.forEach(LoopbackProxy::cut);
                links.forEach(LoopbackProxy::restore);
            }
            case PAUSE_INSTANCE -> deployment.instance(slot).thaw();
            case KILL_INSTANCE, KILL_WRITER -> {
                deployment.startInstance(slot);
                deployment.awaitInstances(RunDirectory.Stage.STARTED);
            }
            case PAUSE_MEMBER -> deployment.member(slot).thaw();
            case KILL_MEMBER -> deployment.startMember(slot);
            case RESTART_CLUSTER -> {
                for (int member = 0; member < Deployment.SLOTS; member++) {
                    deployment.startMember(member);
                }
            }
        }
    }
}
