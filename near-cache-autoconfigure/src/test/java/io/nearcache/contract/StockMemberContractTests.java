package io.nearcache.contract;

import static io.nearcache.testing.TestHazelcast.uniqueName;

import io.nearcache.testing.StockMember;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;

class StockMemberContractTests extends CacheContract {

    private static StockMember member;
    private static Deployment deployment;

    static List<Cell> cells() {
        return Cell.of(Cell.Role.CLIENTS);
    }

    @BeforeAll
    static void startMemberAndClients() {
        String cluster = uniqueName();
        member = StockMember.start(cluster);
        deployment = Deployment.ofClients(cluster, member.address());
    }

    @AfterAll
    static void stop() {
        try (StockMember unused = member) {
            deployment.close();
        }
    }

    @Override
    Deployment deployment() {
        return deployment;
    }
}
