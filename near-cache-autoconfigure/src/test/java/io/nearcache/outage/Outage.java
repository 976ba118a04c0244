package io.nearcache.outage;

/** The ways in which an application loses a cluster of one member. */
enum Outage {
    LINK_CUT,
    LINK_FROZEN,
    LINK_SLOW,
    CLUSTER_STOPPED;

    void begin(TestCluster cluster, Application application) {
        switch (this) {
            case LINK_CUT -> application.network.cut();
            case LINK_FROZEN -> application.network.freeze();
            // Everything arrives, but a round trip takes twice as long as a caller waits.
            case LINK_SLOW ->
                application.network.slow(application.manager.getSettings().remoteTimeout());
            case CLUSTER_STOPPED -> cluster.killAll();
        }
    }

    void end(TestCluster cluster, Application application) {
        if (this == CLUSTER_STOPPED) {
            cluster.addMembers(1);
        } else {
            application.network.restore();
        }
    }
}
