package io.nearcache.internal.codec;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.fory.Fory;
import org.apache.fory.codegen.CodegenException;

/** The default payloads: byte arrays and strings as they are, and all else through Fory. */
final class ForyFormat implements PayloadFormat {

    private static final byte[] BYTES_HEAD = {VERSION, BYTES};
    private static final byte[] STRING_HEAD = {VERSION, STRING};

    /** Fory keeps its format only within a minor version. */
    private final String name = "fory-" + foryVersion();

    private final ClassLoader classLoader;
    private final ValueClasses classes;
    private final long maxBytes;
    private final ClassTable table;
    private final ForyPool trees;
    private final ForyPool graphs;
    private final ForyPool interpreted;
    private final Set<Set<Class<?>>> uncompilable = ConcurrentHashMap.newKeySet();

    ForyFormat(ClassLoader classLoader, List<String> allowedPackages, long maxBytes, ValueClasses classes) {
        AllowedClasses allowed = new AllowedClasses(allowedPackages);
        this.classLoader = classLoader;
        this.classes = classes;
        this.maxBytes = maxBytes;
        this.table = new ClassTable(classLoader, allowed);
        this.trees = new ForyPool(() -> new ForyEngine(classLoader, allowed, TREE));
        this.graphs = new ForyPool(() -> new ForyEngine(classLoader, allowed, GRAPH));
        this.interpreted = new ForyPool(() -> new ForyEngine(classLoader, allowed, INTERPRETED));
    }

    @Override
    public String codecName() {
        return name;
    }

    @Override
    public byte[] write(Object value) {
        if (value instanceof byte[] bytes) {
            requireFit(value, bytes.length);
            return ByteWriter.join(BYTES_HEAD, bytes);
        }
        if (value instanceof String text && isWellFormed(text)) {
            requireFit(value, text.length());
            return ByteWriter.join(STRING_HEAD, text.getBytes(StandardCharsets.UTF_8));
        }
        ValueGraph graph = ValueGraph.of(value, classes, maxBytes);
        if (!uncompilable.contains(graph.classes())) {
            try {
                return write(value, graph, graph.isTree() ? TREE : GRAPH);
            } catch (RuntimeException | LinkageError failure) {
                if (!isOfGeneratedCode(failure)) {
                    throw failure;
                }
                uncompilable.add(graph.classes());
            }
        }
        return write(value, graph, INTERPRETED);
    }

    private byte[] write(Object value, ValueGraph graph, byte kind) {
        byte[] payload = pool(kind).write(head(graph, kind), value);
        requireFit(value, payload.length);
        // What cannot be read back would be stored, missed and stored again for ever, without a word.
        graph.requireWhole(read(payload));
        return payload;
    }

    @Override
    public void check(byte[] payload) {
        if (hasHead(payload)) {
            ByteReader in = new ByteReader(payload, PREFIX);
            int bodyStart = in.count() + in.position();
            if (!in.text().equals(name)) {
                throw otherCodec();
            }
            table.check(in);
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
        interpreted.clear();
        uncompilable.clear();
        ForyLeaks.release(classLoader);
    }

    private static boolean hasHead(byte[] payload) {
        return payload[1] == TREE || payload[1] == GRAPH || payload[1] == INTERPRETED;
    }

    private static int bodyStart(byte[] payload) {
        ByteReader in = new ByteReader(payload, PREFIX);
        return in.count() + in.position();
    }

    private ForyPool pool(byte kind) {
        return kind == TREE ? trees : kind == GRAPH ? graphs : interpreted;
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
        table.write(graph.classes(), head);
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
