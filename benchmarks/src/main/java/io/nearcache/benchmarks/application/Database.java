package io.nearcache.benchmarks.application;

import io.nearcache.benchmarks.support.Relay;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import org.h2.tools.Server;

/** An H2 server in this JVM, with one database in memory, behind a relay. */
final class Database implements AutoCloseable {

    static {
        // H2's only way not to listen on every interface.
        System.setProperty("h2.bindAddress", "127.0.0.1");
    }

    private final String name;
    private final Connection connection;
    private final Server server;
    private final Relay relay;

    Database(String name) {
        this.name = name;
        try {
            connection = DriverManager.getConnection("jdbc:h2:mem:" + name, "sa", "");
            server = Server.createTcpServer("-tcpPort", "0", "-tcpDaemon").start();
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
        relay = new Relay(server.getPort(), Duration.ZERO);
    }

    String url() {
        return "jdbc:h2:tcp://" + relay.address() + "/mem:" + name;
    }

    void setRoundTrip(Duration roundTrip) {
        relay.setRoundTrip(roundTrip);
    }

    /** Replaces the sample's products with as many as the traffic needs, each at a price of zero. */
    void stock() {
        try (Statement statement = connection.createStatement()) {
            statement.execute("delete from product");
            statement.execute("insert into product (id, name, description, price)"
                    + " select x, 'Product ' || x, repeat('Described. ', 6), 0"
                    + " from system_range(1, " + Traffic.PRODUCTS + ")");
            statement.execute("set query_statistics true");
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Returns the number of reads and updates of products that it has run since it was stocked. */
    long queries() {
        String sql = "select sum(execution_count) from information_schema.query_statistics"
                + " where sql_statement like '% product %' and sql_statement not like '%information_schema%'";
        try (Statement statement = connection.createStatement();
                ResultSet result = statement.executeQuery(sql)) {
            return result.next() ? result.getLong(1) : 0;
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    @Override
    public void close() {
        relay.close();
        server.stop();
        try {
            connection.close();
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }
}
