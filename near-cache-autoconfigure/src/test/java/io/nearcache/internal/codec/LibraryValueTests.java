package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import com.google.gson.Gson;
import com.google.gson.JsonElement;
import com.google.gson.JsonParser;
import io.nearcache.internal.codec.Samples.Box;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.codec.value.Values;
import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import jakarta.xml.bind.JAXBElement;
import java.io.InputStream;
import java.math.BigDecimal;
import java.net.InetSocketAddress;
import java.nio.file.attribute.FileTime;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.sql.Connection;
import java.sql.DriverManager;
import java.text.SimpleDateFormat;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.xml.namespace.QName;
import javax.xml.validation.SchemaFactory;
import org.jooq.impl.DSL;
import org.json.JSONObject;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.core.io.InputStreamResource;
import org.springframework.data.domain.ScrollPosition;
import org.springframework.data.domain.Window;
import org.springframework.data.projection.SpelAwareProxyProjectionFactory;
import org.springframework.http.HttpMethod;
import tools.jackson.databind.JsonNode;

class LibraryValueTests {

    private static final Values values = Samples.values();

    interface NameOnly {
        String getName();
    }

    @ParameterizedTest
    @MethodSource("io.nearcache.internal.codec.LibraryValues#comparable")
    void comesBackEqualAlsoBesideASingleton(Object value) {
        assertThat(copy(value)).isEqualTo(value);
        assertThat(copy(List.of(value, HttpMethod.GET))).isEqualTo(List.of(value, HttpMethod.GET));
    }

    @ParameterizedTest
    @MethodSource("io.nearcache.internal.codec.LibraryValues#singletons")
    void aSingletonComesBackAsItself(Object singleton) {
        assertThat(copy(singleton)).isSameAs(singleton);
        assertThat(copy(new Box(singleton)).content()).isSameAs(singleton);
    }

    @Test
    void kotlinsWhenKnowsACopy() {
        assertThat(copy(KotlinValues.INSTANCE.job()).getHistory())
                .map(KotlinValues.INSTANCE::describe)
                .containsExactly("done", "counting", "resolving", "late");
    }

    @Test
    void aLazyDelegateIsCopiedUnlessItIsTransient() {
        assertThat(copy(new KotlinValues.Greeting("Ada")).getText()).isEqualTo("Hello, Ada");
        assertThatExceptionOfType(UncacheableException.class)
                .isThrownBy(() -> values.encode(new KotlinValues.TransientGreeting("Ada")))
                .withMessageContaining("TransientGreeting.text$delegate");
    }

    @Test
    void jsonKeepsItsNumbersAndItsNull() {
        JsonNode price = (JsonNode) copy(LibraryValues.price());
        assertThat(price.get("price").numberValue()).isEqualTo(new BigDecimal("1.10"));
        assertThat(price.get("id").numberValue()).isEqualTo(5L);
        assertThat(copy(new JSONObject("{a: null}")).isNull("a")).isTrue();
    }

    @Test
    void gsonKeepsItsClassesAndTheSpellingOfItsNumbers() {
        String json = "{\"z\":[1e2,2.50,null],\"a\":{\"b\":true}}";
        JsonElement tree = JsonParser.parseString(json);
        Object map = new Gson().fromJson(json, Object.class);

        assertThat(copy(tree)).isEqualTo(tree).hasToString(json);
        assertThat(copy(map)).isEqualTo(map).hasSameClassAs(map).hasToString(map.toString());
    }

    @Test
    void aCollectionThatRebuildsItselfNeedsNoSetting() {
        Long2ObjectOpenHashMap<String> names = copy(new Long2ObjectOpenHashMap<>(Map.of(1L, "a", 2L, "b")));

        assertThat(names.remove(1L)).isEqualTo("a");
        names.put(3L, "c");
        assertThat(names).isEqualTo(Map.of(2L, "b", 3L, "c"));
    }

    @Test
    void anImmutableObjectOfTheJdkWithNoBytesIsKeptByReference() throws Exception {
        KeyPair keys = KeyPairGenerator.getInstance("EC").generateKeyPair();
        for (Object value : List.of(
                keys,
                keys.getPrivate(),
                DateTimeFormatter.ofPattern("d MMM uuuu", Locale.ROOT),
                FileTime.fromMillis(1),
                InetSocketAddress.createUnresolved("host", 1),
                SchemaFactory.newDefaultInstance().newSchema())) {
            assertThatExceptionOfType(UncacheableException.class).isThrownBy(() -> values.encode(new Box(value)));
            assertThat(values.local(new Box(value)).immutable())
                    .as("%s", value.getClass())
                    .isTrue();
        }
        assertThat(values.local(new SimpleDateFormat("d", Locale.ROOT)).immutable())
                .isFalse();
    }

    @Test
    void aJaxbElementIsData() {
        LibraryValues.Reply reply = new LibraryValues.Reply();
        reply.note = new JAXBElement<>(new QName("note"), String.class, "a");
        assertThat(copy(reply).note)
                .extracting("name", "value", "globalScope")
                .containsExactly(new QName("note"), "a", true);
    }

    @Test
    void whatHasNoBytesIsLocal() throws Exception {
        try (Connection connection = DriverManager.getConnection("jdbc:h2:mem:")) {
            for (Object value : List.of(
                    new SpelAwareProxyProjectionFactory().createProjection(NameOnly.class, Map.of("name", "a")),
                    Window.from(new ArrayList<>(List.of(1)), ScrollPosition::offset),
                    DSL.using(connection).fetch("select 1"))) {
                assertThatExceptionOfType(UncacheableException.class).isThrownBy(() -> values.encode(value));
                Value local = values.local(value);
                assertThat(local.object()).isSameAs(value);
                assertThat(local.isLocal()).isTrue();
                assertThat(local.immutable()).isFalse();
            }
        }
    }

    @Test
    void aLambdaIsAsImmutableAsWhatItCaptures() {
        Supplier<Object> none = () -> 1;
        for (Object value : List.of(none, capturing(Samples.order()), Comparator.comparing(String::length))) {
            assertThat(values.local(new Box(value)).immutable()).isTrue();
        }
        for (Object value : List.of(capturing(new ArrayList<>()), capturing(new Box(new int[1])))) {
            assertThat(values.local(value).immutable()).isFalse();
        }
    }

    @Test
    void whatOneCallerUsesUpIsNotKept() {
        for (Object value : List.of(
                Stream.of(1), List.of(1).iterator(), new Box(new InputStreamResource(InputStream.nullInputStream())))) {
            assertThat(values.local(value)).isNull();
        }
    }

    private static Supplier<Object> capturing(Object captured) {
        return () -> captured;
    }

    @SuppressWarnings("unchecked") // A copy is of the same kind.
    private static <T> T copy(T value) {
        return (T) values.decode(values.encode(value).payload()).object();
    }
}
