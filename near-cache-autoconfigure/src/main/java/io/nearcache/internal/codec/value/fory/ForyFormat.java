package io.nearcache.internal.codec.value.fory;

import io.nearcache.internal.codec.ByteReader;
import io.nearcache.internal.codec.ByteWriter;
import io.nearcache.internal.codec.PayloadFormat;
import io.nearcache.internal.codec.UncacheableException;
import io.nearcache.internal.codec.value.graph.AllowedClasses;
import io.nearcache.internal.codec.value.graph.PlainGraph;
import io.nearcache.internal.codec.value.graph.Refusals;
import io.nearcache.internal.codec.value.graph.ValueClasses;
import io.nearcache.internal.codec.value.graph.ValueGraph;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.ConcurrentModificationException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.fory.Fory;
import org.apache.fory.codegen.CodegenException;
import org.springframework.core.NestedExceptionUtils;

/** The default payloads: byte arrays and strings as they are, and all else through Fory. */
public final class ForyFormat implements PayloadFormat {

    private static final byte[] BYTES_HEAD = {VERSION, BYTES};
    private static final byte[] STRING_HEAD = {VERSION, STRING};

    /** Fory keeps its format only within a minor version. */
    private final String name = "fory-" + foryVersion();

    private final ClassLoader classLoader;
    private final ValueClasses classes;
    private final long maxBytes;
    private final AllowedClasses allowed;
    private final ClassTable table;
    private final ForyPool trees;
    private final ForyPool graphs;
    private final ForyPool interpretedTrees;
    private final ForyPool interpreted;
    private final ForyPool exact;

    /** The kind to start with for a value of these classes, since Fory threw on the one before, which costs an engine. */
    private final Map<Set<Class<?>>, Byte> fallbacks = new ConcurrentHashMap<>();

    public ForyFormat(ClassLoader classLoader, List<String> allowedPackages, long maxBytes, ValueClasses classes) {
        this.allowed = new AllowedClasses(allowedPackages);
        this.classLoader = classLoader;
        this.classes = classes;
        this.maxBytes = maxBytes;
        this.table = new ClassTable(classLoader, allowed);
        this.trees = new ForyPool(() -> new ForyEngine(classLoader, allowed, classes, TREE, true));
        this.graphs = new ForyPool(() -> new ForyEngine(classLoader, allowed, classes, GRAPH, true));
        this.interpretedTrees = new ForyPool(() -> new ForyEngine(classLoader, allowed, classes, TREE, false));
        this.interpreted = new ForyPool(() -> new ForyEngine(classLoader, allowed, classes, INTERPRETED, false));
        this.exact = new ForyPool(() -> new ForyEngine(classLoader, allowed, classes, EXACT, false));
    }

    @Override
    public String codecName() {
        return name;
    }

    @Override
    public void allow(String className) {
        allowed.admit(className);
    }

    @Override
    public Written write(Object value, boolean allowPartial) {
        if (value instanceof byte[] bytes) {
            requireFit(value, bytes.length);
            return new Written(ByteWriter.join(BYTES_HEAD, bytes), null);
        }
        if (value instanceof String text && isWellFormed(text)) {
            requireFit(value, text.length());
            return new Written(ByteWriter.join(STRING_HEAD, text.getBytes(StandardCharsets.UTF_8)), null);
        }
        ValueGraph graph = ValueGraph.of(value, classes, maxBytes, allowPartial);
        Object plain = graph.mayBeTied() ? PlainGraph.of(value, classes) : value;
        boolean tied = graph.isTied() || plain != value;
        if (plain != value) {
            graph = ValueGraph.of(plain, classes, maxBytes, allowPartial);
        }
        graph.requirePlain();
        byte kind = graph.needsExact() || graph.classes(false).stream().anyMatch(ExactSerializers::areNeededFor)
                ? EXACT
                : fallbacks.getOrDefault(graph.classes(false), graph.isTree() ? TREE : GRAPH);
        Written written = writeFaithfully(plain, graph, kind);
        return tied ? written : new Written(written.payload(), null);
    }

    /** Returns the payload of the first kind that gives a faithful copy, and that copy. */
    private Written writeFaithfully(Object value, ValueGraph graph, byte kind) {
        byte[] head = head(graph, kind);
        byte[] payload;
        Object copy;
        try {
            payload = pool(kind).write(head, value);
            requireFit(value, payload.length);
            // What cannot be read back would be stored, missed and stored again for ever, without a word.
            copy = read(payload);
        } catch (RuntimeException | LinkageError failure) {
            if (kind == EXACT || failure instanceof UncacheableException || isOfTheMoment(failure)) {
                throw failure;
            }
            byte next = (kind != INTERPRETED && isOfGeneratedCode(failure)) ? INTERPRETED : EXACT;
            Written written = writeFaithfully(value, graph, next);
            fallbacks.putIfAbsent(graph.classes(false), next);
            return written;
        }
        UncacheableException fault = graph.faultOf(copy, kind == EXACT);
        if (fault == null) {
            return new Written(payload, copy);
        } else if (kind == EXACT) {
            throw fault;
        }
        return writeFaithfully(value, graph, EXACT);
    }

    @Override
    public void check(byte[] payload) {
        if (hasHead(payload)) {
            ByteReader in = new ByteReader(payload, PREFIX);
            int bodyStart = in.count() + in.position();
            if (!in.text().equals(name)) {
                throw otherCodec();
            }
            table.check(in, payload[1] == EXACT);
            if (in.position() != bodyStart) {
                throw ByteReader.damaged();
            }
        } else if (payload[1] != BYTES && payload[1] != STRING) {
            throw otherCodec();
        }
    }

    @Override
    public Object read(byte[] payload) {
        byte kind = payload[1];
        if (kind == BYTES) {
            return Arrays.copyOfRange(payload, PREFIX, payload.length);
        }
        if (kind == STRING) {
            return new String(payload, PREFIX, payload.length - PREFIX, StandardCharsets.UTF_8);
        }
        return pool(kind).read(payload, bodyStart(payload));
    }

    @Override
    public byte[] strip(byte[] payload) {
        if (!hasHead(payload)) {
            return payload;
        }
        // The three bytes before the body become the version, the kind and the size of an empty head.
        byte[] stripped = Arrays.copyOfRange(payload, bodyStart(payload) - PREFIX - 1, payload.length);
        System.arraycopy(payload, 0, stripped, 0, PREFIX);
        stripped[PREFIX] = 0;
        return stripped;
    }

    /** Starts Fory and its compiler, which takes most of the time of a first use. */
    @Override
    public void warmUp() {
        Sample sample = new Sample(1, "", List.of(""));
        trees.read(trees.write(new byte[0], sample), 0);
    }

    @Override
    public void clear() {
        table.clear();
        trees.clear();
        graphs.clear();
        interpretedTrees.clear();
        interpreted.clear();
        exact.clear();
        fallbacks.clear();
        ForyLeaks.release(classLoader);
    }

    private static boolean hasHead(byte[] payload) {
        return payload[1] == TREE || payload[1] == GRAPH || payload[1] == INTERPRETED || payload[1] == EXACT;
    }

    private static int bodyStart(byte[] payload) {
        ByteReader in = new ByteReader(payload, PREFIX);
        return in.count() + in.position();
    }

    private ForyPool pool(byte kind) {
        return switch (kind) {
            case TREE -> table.hasShadowedClass() ? interpretedTrees : trees;
            case GRAPH -> table.hasShadowedClass() ? interpreted : graphs;
            case INTERPRETED -> interpreted;
            default -> exact;
        };
    }

    /** Tells whether a failure says nothing about the value's classes. */
    private static boolean isOfTheMoment(Throwable failure) {
        Throwable cause = NestedExceptionUtils.getMostSpecificCause(failure);
        return cause instanceof VirtualMachineError || cause instanceof ConcurrentModificationException;
    }

    /** For some ordinary classes, Fory generates code that does not compile or link. */
    private static boolean isOfGeneratedCode(Throwable failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof CodegenException || cause instanceof LinkageError) {
                return true;
            }
        }
        return false;
    }

    private byte[] head(ValueGraph graph, byte kind) {
        ByteWriter head = new ByteWriter().text(name);
        table.write(graph.classes(kind == EXACT), head, kind == EXACT);
        return new ByteWriter()
                .varint(VERSION)
                .varint(kind)
                .varint(head.size())
                .bytes(head.from(0))
                .from(0);
    }

    private void requireFit(Object value, int size) {
        if (size > maxBytes) {
            throw Refusals.tooLarge(value, maxBytes);
        }
    }

    /** UTF-8 would turn a lone surrogate into a question mark. */
    private static boolean isWellFormed(String text) {
        for (int i = 0; i < text.length(); i++) {
            if (Character.isSurrogate(text.charAt(i)) && !Character.isSupplementaryCodePoint(text.codePointAt(i++))) {
                return false;
            }
        }
        return true;
    }

    /** A shaded jar has lost Fory's manifest, and is taken to hold the version that we depend on. */
    private static String foryVersion() {
        Package fory = Fory.class.getPackage();
        return "fory-core".equals(fory.getSpecificationTitle()) ? fory.getSpecificationVersion() : "1.6";
    }

    record Sample(long number, String text, List<String> list) {}
}
