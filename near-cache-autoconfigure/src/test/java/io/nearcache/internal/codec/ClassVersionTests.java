package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.InstanceOfAssertFactories.LIST;

import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.codec.value.Values;
import io.nearcache.testing.Garbage;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Two versions of an application side by side, each compiled here and loaded by its own class loader. */
class ClassVersionTests {

    private static final String SOURCE = """
            package shop;
            import java.util.List;
            public class App implements java.util.function.Supplier<Object> {
                enum Colour { RED, GREEN, BLUE }
                static class Base { long id = 7; }
                static class Maker { String name; }
                static class Item extends Base { int count = 3; Colour colour = Colour.GREEN; Maker maker; Object any = new Note("n"); }
                record Note(String text) {}
                record Cart(List<Item> items) {
                    public String toString() { Item i = items.get(0); return i.id + " " + i.colour + " " + i.any; }
                }
                public Object get() { return new Cart(List.of(new Item())); }
            }
            """;

    @TempDir
    static Path directory;

    private static Version first;

    @BeforeAll
    static void compileTheFirstVersion() throws Exception {
        first = Version.of(SOURCE);
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
            field added            | int count = 3;      | int count = 3; int size;
            field removed          | int count = 3;      | ;
            field renamed          | int count           | int total
            field retyped          | int count           | float count
            field made transient   | int count           | transient int count
            superclass changed     | long id = 7;        | long id = 7; long version;
            component retyped      | String text         | CharSequence text
            constant removed       | GREEN, BLUE         | GREEN
            constants reordered    | RED, GREEN          | GREEN, RED
            class renamed          | Note                | Remark
            field's class made final | static class Maker | static final class Maker
            """)
    void anotherShapeIsUnreadableBothWays(String change, String before, String after) throws Exception {
        Version second = Version.of(SOURCE.replace(before, after));
        byte[] old = first.payload();
        byte[] current = second.payload();
        assertThatExceptionOfType(UnreadableException.class)
                .as(change)
                .isThrownBy(() -> second.values.decode(old))
                .withMessageContaining("shop.App$");
        assertThatExceptionOfType(UnreadableException.class).isThrownBy(() -> first.values.decode(current));
        assertThat(second.values.decode(current).object())
                .hasToString(second.cart().toString());
    }

    @Test
    void otherMethodsAndAnotherFieldOrderAreTheSameShape() throws Exception {
        Version second = Version.of(SOURCE.replace("int count = 3; ", "")
                .replace(
                        "Maker maker;",
                        "Maker maker; int count; transient int hash; static int made; void touch() {}"));
        Object cart = second.values.decode(first.payload()).object();
        assertThat(cart).hasToString("7 GREEN Note[text=n]");
        assertThat(cart.getClass().getClassLoader()).isSameAs(second.loader);
        assertThat(cart)
                .extracting("items")
                .asInstanceOf(LIST)
                .extracting("count")
                .containsExactly(3);
    }

    @Test
    void aClassThatForyCannotCompileIsInterpreted() throws Exception {
        String source = """
                package shop;
                public class App implements java.util.function.Supplier<Object> {
                    enum Size { S, M }
                    static class Tag {}
                    int price = 1; Size size = Size.M; Object tag = new Tag();
                    public Object get() { price = 2; return this; }
                    public String toString() { return price + " " + size; }
                }
                """;
        byte[] payload = Version.of(source).payload();
        assertThat(payload[1]).isEqualTo(PayloadFormat.INTERPRETED);
        assertThat(Version.of(source).values.decode(payload).object()).hasToString("2 M");
    }

    @Test
    void refusesAClassThatItsLoaderWouldNotFindAgain() throws Exception {
        Object stranger = Version.of(SOURCE).cart();
        for (Values values : List.of(first.values, Samples.values())) {
            assertThatExceptionOfType(UncacheableException.class)
                    .isThrownBy(() -> values.encode(stranger))
                    .withMessageContaining("class loader");
        }
    }

    @Test
    void aRestartLeavesNoClassLoaderBehind() throws Exception {
        WeakReference<ClassLoader> loader = useAndClose();
        Garbage.awaitCollection(loader);
    }

    private static WeakReference<ClassLoader> useAndClose() throws Exception {
        Version version = Version.of(SOURCE);
        Object cart = version.cart();
        version.values.decode(version.values.encode(cart).payload());
        version.values.decode(version.values.encode(List.of(cart, cart)).payload());
        new KeyCodec().encode(cart);
        KeyCodec.mayBeDirect(cart);
        version.values.close();
        version.loader.close();
        return new WeakReference<>(version.loader);
    }

    private record Version(URLClassLoader loader, Values values) {

        static Version of(String source) throws Exception {
            Path classes = Files.createTempDirectory(directory, "version");
            String file = Files.writeString(classes.resolve("App.java"), source).toString();
            String output = classes.toString();
            assertThat(ToolProvider.getSystemJavaCompiler()
                            .run(null, null, null, "-proc:none", "-cp", output, "-d", output, file))
                    .isZero();
            URLClassLoader loader =
                    new URLClassLoader(new URL[] {classes.toUri().toURL()}, Samples.class.getClassLoader());
            return new Version(loader, new Values(null, loader, List.of("shop"), Samples.MAX_BYTES));
        }

        Object cart() throws Exception {
            return ((Supplier<?>) loader.loadClass("shop.App").getConstructor().newInstance()).get();
        }

        byte[] payload() throws Exception {
            return values.encode(cart()).payload();
        }
    }
}
