package io.nearcache.internal.codec.value.graph;

import io.nearcache.internal.codec.Classes;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.lang.invoke.SerializedLambda;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds the objects that a class writes in its own {@code writeObject}, {@code writeExternal} or {@code writeReplace}. */
final class SerialContents extends ObjectOutputStream {

    private final List<Object> found = new ArrayList<>();
    private final Set<Class<?>> classes;
    private boolean atRoot = true;

    private SerialContents(Set<Class<?>> classes) throws IOException {
        super(OutputStream.nullOutputStream());
        this.classes = classes;
        enableReplaceObject(true);
    }

    /** Returns what the object writes, and adds the class of its replacement to the given classes. */
    static List<Object> of(Object object, Set<Class<?>> classes) {
        try (SerialContents out = new SerialContents(classes)) {
            out.writeObject(object);
            return out.found;
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    /** Tells whether a Jackson node among what was written has replaced itself with its text. */
    static boolean isJsonText(Object written) {
        return written.getClass().getName().endsWith(".jackson.databind.node.NodeSerialization");
    }

    /** The JDK's objects may be private serial forms by now, so the stream goes on through all that the walk has no check for. */
    @Override
    protected @Nullable Object replaceObject(Object object) {
        boolean descend =
                atRoot || object instanceof Object[] || (Classes.isJdk(object.getClass()) && !isWalked(object));
        atRoot = false;
        if (descend
                && object instanceof Serializable
                && !(object instanceof Enum || object instanceof SerializedLambda)) {
            if (!Classes.isJdk(object.getClass())) {
                classes.add(object.getClass());
            }
            return object;
        }
        found.add(object);
        return null;
    }

    private static boolean isWalked(Object ofJdk) {
        boolean collection = ofJdk instanceof Collection<?> || ofJdk instanceof Map<?, ?>;
        return (collection && JdkTypes.isContainer(ofJdk.getClass())) || HiddenState.of(ofJdk) != null;
    }
}
