package io.nearcache.internal.remote.log;

import static java.util.concurrent.TimeUnit.DAYS;

import com.hazelcast.core.EntryView;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import io.nearcache.internal.codec.Frames;
import io.nearcache.internal.remote.link.ForeignDataException;
import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.link.Proxies;
import io.nearcache.internal.remote.link.UnavailableException;
import java.lang.management.ManagementFactory;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What an instance has to know although the log has long rolled past it: the controls of all caches, and the names of the
 * instances. All calls throw {@link UnavailableException}.
 */
public final class ControlMap {

    private static final String CONTROLS = "controls";
    private static final char CONTROLS_FORMAT = 'O';
    private static final char NAME_FORMAT = 'N';
    private static final int VERSION = 1;
    private static final int MAX_ATTEMPTS = 5;

    private final HazelcastInstance hazelcast;
    private final String name;
    private final Link link;

    ControlMap(HazelcastInstance hazelcast, String name, Link link) {
        this.hazelcast = hazelcast;
        this.name = name;
        this.link = link;
    }

    /** Adds those among some controls that are later than the map's, and returns all that it then holds. */
    public Map<String, Control> merge(Map<String, Control> ours) {
        for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
            Object stored = read(CONTROLS);
            Map<String, Control> theirs = decodeControls(stored);
            Map<String, Control> all = new HashMap<>(theirs);
            ours.forEach((cache, control) -> all.merge(cache, control, Control::later));
            if (all.equals(theirs) || swap(stored, encodeControls(all))) {
                return all;
            }
        }
        throw new UnavailableException("the controls of the caches could not be stored");
    }

    /** Returns this process and its host. The first call may wait for a name server. */
    public String ownName() {
        return ManagementFactory.getRuntimeMXBean().getName();
    }

    /** The name outlives its instance by a day. */
    public void publishName(long origin) {
        String instance = ownName();
        call(map -> {
            map.set(keyOf(origin), encodeName(instance), 1, DAYS);
            return null;
        });
    }

    public @Nullable String nameOf(long origin) {
        return decodeName(read(keyOf(origin)));
    }

    public static byte[] encodeControls(Map<String, Control> controls) {
        ByteBuffer body = Frames.begin(
                CONTROLS_FORMAT,
                VERSION,
                controls.keySet().stream()
                        .mapToInt(cache -> Frames.sizeOf(cache) + Control.BYTES)
                        .sum());
        new TreeMap<>(controls).forEach((cache, control) -> control.write(Frames.putText(body, cache)));
        return Frames.end(body);
    }

    /** Returns none for anything that is damaged or foreign. */
    public static Map<String, Control> decodeControls(@Nullable Object stored) {
        ByteBuffer body = Frames.body(stored, CONTROLS_FORMAT, VERSION);
        Map<String, Control> controls = new HashMap<>();
        try {
            while (body != null && body.hasRemaining()) {
                controls.put(Frames.getText(body), Control.read(body));
            }
            return controls;
        } catch (BufferUnderflowException e) {
            return Map.of();
        }
    }

    public static byte[] encodeName(String instance) {
        return Frames.end(Frames.putText(Frames.begin(NAME_FORMAT, VERSION, Frames.sizeOf(instance)), instance));
    }

    public static @Nullable String decodeName(@Nullable Object stored) {
        ByteBuffer body = Frames.body(stored, NAME_FORMAT, VERSION);
        try {
            return body == null ? null : Frames.getText(body);
        } catch (BufferUnderflowException e) {
            return null;
        }
    }

    private boolean swap(@Nullable Object expected, byte[] next) {
        return Boolean.TRUE.equals(call(map ->
                expected == null ? map.putIfAbsent(CONTROLS, next) == null : map.replace(CONTROLS, expected, next)));
    }

    /** Unlike a get, this is never answered from a copy. */
    private @Nullable Object read(String key) {
        try {
            return call(map -> {
                EntryView<Object, Object> entry = map.getEntryView(key);
                return entry == null ? null : entry.getValue();
            });
        } catch (ForeignDataException e) {
            return null;
        }
    }

    private <T> @Nullable T call(Function<IMap<Object, Object>, @Nullable T> call) {
        return link.callEvenIfDown(link.deadline(), () -> call.apply(Proxies.map(hazelcast, name)));
    }

    private static String keyOf(long origin) {
        return "instance:" + HexFormat.of().toHexDigits(origin);
    }
}
