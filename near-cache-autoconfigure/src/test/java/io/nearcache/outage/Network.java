package io.nearcache.outage;

import io.nearcache.testing.LoopbackProxy;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The links of one client to all members. They fail together, also those to members that come later. */
final class Network implements AutoCloseable {

    private final Map<String, LoopbackProxy> links = new HashMap<>();
    private Consumer<LoopbackProxy> state = LoopbackProxy::restore;

    void cut() {
        change(LoopbackProxy::cut);
    }

    /** Cuts only the link to the member at this address. */
    synchronized void cut(String member) {
        links.get(member).cut();
    }

    void freeze() {
        change(LoopbackProxy::freeze);
    }

    void slow(Duration delay) {
        change(link -> link.slow(delay));
    }

    /** Ends every other fault, and leaves the links slow. */
    void restoreSlow(Duration delay) {
        change(link -> {
            link.restore();
            link.slow(delay);
        });
    }

    void restore() {
        change(LoopbackProxy::restore);
    }

    synchronized Map<String, String> routesTo(List<String> members, List<String> reachable) {
        Map<String, String> routes = new HashMap<>();
        for (String member : members) {
            LoopbackProxy link = links.get(member);
            if (link == null) {
                link = new LoopbackProxy();
                state.accept(link);
                links.put(member, link);
            }
            if (reachable.contains(member)) {
                link.forwardTo(member);
            }
            routes.put(member, link.address());
        }
        return routes;
    }

    synchronized void forget(String member) {
        if (links.containsKey(member)) {
            links.get(member).forwardNowhere();
        }
    }

    @Override
    public void close() {
        change(LoopbackProxy::close);
    }

    private synchronized void change(Consumer<LoopbackProxy> newState) {
        state = newState;
        links.values().forEach(newState);
    }
}
