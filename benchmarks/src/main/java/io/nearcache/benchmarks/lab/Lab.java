package io.nearcache.benchmarks.lab;

import io.nearcache.benchmarks.subject.Instance;
import io.nearcache.benchmarks.subject.Settings;
import io.nearcache.benchmarks.subject.Subject;
import io.nearcache.benchmarks.support.Member;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What all rows share: the members, which start at their first use, and how thorough the run is. */
public final class Lab implements AutoCloseable {

    private final boolean quick;
    private final Map<Boolean, Member> membersByBatching = new HashMap<>();
    private final Set<String> warmPaths = new HashSet<>();

    public Lab(boolean quick) {
        this.quick = quick;
    }

    public boolean quick() {
        return quick;
    }

    /** Returns the first number in a full run, and the second in a quick one. */
    public int effort(int full, int brief) {
        return quick ? brief : full;
    }

    /** Returns the rounds to drop. A path's first row waits for the compilers, in this JVM and in the member's. */
    public int warmUps(String path, int whenCold) {
        return warmPaths.add(path) ? whenCold : 2;
    }

    /** Returns how long a subject works before it is timed, which is longer in a path's first row. */
    public Duration warmUpTime(String path) {
        return Duration.ofMillis(effort(warmPaths.add(path) ? 1500 : 300, 0));
    }

    public Member memberFor(Subject subject) {
        return membersByBatching.computeIfAbsent(subject != Subject.HAZELCAST_TUNED, Member::start);
    }

    public Instance open(Subject subject, Settings settings) {
        return subject.open(memberFor(subject).address(), settings);
    }

    /** Opens one instance of each subject. */
    public Instances open(List<Subject> subjects, Settings settings) {
        List<Instance> instances = new ArrayList<>();
        subjects.forEach(subject -> instances.add(open(subject, settings)));
        return new Instances(instances);
    }

    public void emptyMembers() {
        membersByBatching.values().forEach(Member::empty);
    }

    @Override
    public void close() {
        membersByBatching.values().forEach(Member::close);
    }

    /** Instances that are closed together. */
    public record Instances(List<Instance> all) implements AutoCloseable {

        public Instance get(int index) {
            return all.get(index);
        }

        @Override
        public void close() {
            all.forEach(Instance::close);
        }
    }
}
