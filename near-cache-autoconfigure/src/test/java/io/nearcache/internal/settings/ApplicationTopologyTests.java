package io.nearcache.internal.settings;

import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatNoException;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.mock.env.MockEnvironment;

/** Only texts are compared here: nothing is looked up or connected to. */
class ApplicationTopologyTests {

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            true  | a:5701,b:5701 | addresses=B
            true  | a             | addresses=a:5702,c cluster-name=shop
            true  | a:6000        | addresses=a port=6000
            true  | a:6000        | port=6000
            true  | 127.0.0.1     | addresses=localhost
            true  | ''            | addresses=localhost:5701
            true  | fe80::1       | addresses=[fe80::1]
            false | a,b           | members=b,c port=5701
            false | ''            | cluster-name=shop addresses= members=,
            """)
    void theSameClusterMayBeNamedTwice(boolean client, String seeds, String properties) {
        assertThatNoException().isThrownBy(() -> check(client, seeds, properties));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            true  | a      | addresses=b                  | addresses
            true  | a:5701 | addresses=a:5702             | addresses
            true  | a      | addresses=a:5704             | addresses
            true  | a      | addresses=a port=6000        | addresses
            true  | ''     | addresses=a                  | addresses
            true  | a      | members=a                    | members
            true  | a      | port=6000                    | port
            true  | a      | addresses=a cluster-name=dev | cluster-name
            false | a      | addresses=a                  | addresses
            false | a      | members=b                    | members
            false | ''     | members=a                    | members
            false | a      | port=5702                    | port
            """)
    void anyOtherIsRefused(boolean client, String seeds, String properties, String blamed) {
        assertThatExceptionOfType(InvalidSettingException.class)
                .isThrownBy(() -> check(client, seeds, properties))
                .withMessageContaining(": nearcache.hazelcast." + blamed + " cannot apply, because the file makes");
    }

    private static void check(boolean client, String seeds, String properties) {
        MockEnvironment environment = new MockEnvironment();
        for (String property : properties.split(" ", -1)) {
            String[] parts = property.split("=", 2);
            environment.setProperty("nearcache.hazelcast." + parts[0], parts[1]);
        }
        new ApplicationTopology(client, "shop", seeds.isEmpty() ? List.of() : List.of(seeds.split(",")), 5701)
                .requireAgreement(new ConfiguredSettings(environment), "the file");
    }
}
