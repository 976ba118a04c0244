package io.nearcache.fault;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The files through which the test and its instances talk, so that no fault of a link reaches them. */
record RunDirectory(Path path) {

    /** What the test tells all instances to do, in this order. */
    enum Order {
        LOAD,
        RECOVER,
        READ_ALL
    }

    /** How far one instance is. */
    enum Stage {
        STARTED,
        /** It has writes that have made their changes, and hang. */
        DOOMED,
        RECOVERED,
        FINISHED
    }

    void order(Order order) throws IOException {
        Files.createFile(path.resolve(order.name()));
    }

    boolean isOrdered(Order order) {
        return Files.exists(path.resolve(order.name()));
    }

    /** Tells one instance that it is about to be killed in the middle of some writes. */
    void doom(int instance) throws IOException {
        Files.createFile(path.resolve("doom-" + instance));
    }

    boolean isDoomed(int instance) {
        return Files.exists(path.resolve("doom-" + instance));
    }

    void reach(Stage stage, int instance) throws IOException {
        Files.createFile(path.resolve(stage + "-" + instance));
    }

    boolean hasReached(Stage stage, int instance) {
        return Files.exists(path.resolve(stage + "-" + instance));
    }

    /** Tells the instance in a slot the address of its proxy for each member. */
    void publishRoutes(int slot, Map<String, String> routes) throws IOException {
        List<String> lines = routes.entrySet().stream()
                .map(route -> route.getKey() + " " + route.getValue())
                .toList();
        Files.move(Files.write(path.resolve("new-routes"), lines), path.resolve("routes-" + slot), ATOMIC_MOVE);
    }

    Map<String, String> routes(int slot) {
        try {
            Map<String, String> routes = new HashMap<>();
            for (String line : Files.readAllLines(path.resolve("routes-" + slot))) {
                String[] addresses = line.split(" ", 2);
                routes.put(addresses[0], addresses[1]);
            }
            return routes;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
