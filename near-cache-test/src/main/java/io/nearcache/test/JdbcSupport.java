package io.nearcache.test;

import java.util.List;
import net.ttddyy.dsproxy.proxy.ProxyJdbcObject;
import org.springframework.jdbc.datasource.ConnectionHolder;
import org.springframework.jdbc.datasource.ConnectionProxy;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** The test's connections. This is loaded only if near-cache-jdbc and Spring's JDBC are there. */
final class JdbcSupport {

    private JdbcSupport() {}

    /** Ends the results that the writes so far reach. */
    static void commit() {
        for (Object resource :
                List.copyOf(TransactionSynchronizationManager.getResourceMap().values())) {
            if (resource instanceof ConnectionHolder holder && holder.getConnectionHandle() != null) {
                commit(holder.getConnection());
            }
        }
    }

    private static void commit(Object connection) {
        if (connection instanceof ConnectionProxy wrapper) {
            commit(wrapper.getTargetConnection());
        } else if (connection instanceof ProxyJdbcObject proxy) {
            proxy.getProxyConfig().getQueryListener().getListeners().forEach(Internals::commitIfTracking);
            commit(proxy.getTarget());
        }
    }
}
