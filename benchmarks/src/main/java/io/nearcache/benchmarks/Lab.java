package io.nearcache.benchmarks;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What all rows share: the members, which start at their first use, and how thorough the run is. */
final class Lab implements AutoCloseable {

    private final boolean quick;
    private final Map<Boolean, Member> membersByBatching = new HashMap<>();
    private final Set<String> warmPaths = new HashSet<>();

    Lab(boolean quick) {
        this.quick = quick;
    }

    boolean quick() {
        return quick;
    }

    /** Returns the first number in a full run, and the second in a quick one. */
    int effort(int full, int brief) {
        return quick ? brief : full;
    }

    /** Returns the rounds to drop. A path's first row waits for the compilers, in this JVM and in the member's. */
    int warmUps(String path, int whenCold) {
        return warmPaths.add(path) ? whenCold : 2;
    }

    Member memberFor(Subject subject) {
        return membersByBatching.computeIfAbsent(subject != Subject.HAZELCAST_TUNED, Member::start);
    }

    Instance open(Subject subject, Settings settings) {
        return subject.open(memberFor(subject).address(), settings);
    }

    /** Opens one instance of each subject. */
    Instances open(List<Subject> subjects, Settings settings) {
        List<Instance> instances = new ArrayList<>();
        subjects.forEach(subject -> instances.add(open(subject, settings)));
        return new Instances(instances);
    }

    void emptyMembers() {
        membersByBatching.values().forEach(Member::empty);
    }

    @Override
    public void close() {
        membersByBatching.values().forEach(Member::close);
    }

    /** Instances that are closed together. */
    record Instances(List<Instance> all) implements AutoCloseable {

        Instance get(int index) {
            return all.get(index);
        }

        @Override
        public void close() {
            all.forEach(Instance::close);
        }
    }
}
