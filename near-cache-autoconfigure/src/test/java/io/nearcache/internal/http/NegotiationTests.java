package io.nearcache.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.context.annotation.Bean;
import org.springframework.context.i18n.LocaleContext;
import org.springframework.context.i18n.LocaleContextHolder;
import org.springframework.http.HttpEntity;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.CrossOrigin;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.context.request.WebRequest;
import org.springframework.web.servlet.LocaleContextResolver;
import org.springframework.web.servlet.LocaleResolver;
import org.springframework.web.servlet.i18n.AcceptHeaderLocaleResolver;
import org.springframework.web.servlet.i18n.CookieLocaleResolver;
import org.springframework.web.servlet.i18n.FixedLocaleResolver;
import org.springframework.web.servlet.i18n.SessionLocaleResolver;

/** Spring MVC chooses by the headers of a request, and writes no {@code Vary}. */
@ParameterizedClass
@EnumSource(Container.class)
class NegotiationTests {

    private static final String GERMAN = "Accept-Language: de";
    private static final String FRENCH = "Accept-Language: fr";

    private static MvcApplication application;

    @Parameter
    Container container;

    @BeforeParameterizedClassInvocation
    static void start(Container container) {
        application = new MvcApplication(
                container,
                Pages.class,
                "spring.mvc.apiversion.use.header=Api-Version",
                "spring.mvc.apiversion.default=1");
    }

    @AfterParameterizedClassInvocation
    static void stop() {
        application.close();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            /by-type            | Accept: text/csv      | a,b     | Accept: text/html   | <p>
            /by-header          | Edition: short        | short   | Edition: long       | long
            /by-header?absent   | Other: 1              | long    | Edition: short      | short
            /by-content         | Content-Type: a/b     | a/b     | Content-Type: c/d   | other
            /by-version         | Api-Version: 1        | one     | Api-Version: 2      | two
            /locale             | Accept-Language: de   | de      | Accept-Language: fr | fr
            /locale?by=cookie   | Accept-Language: de   | de      | Accept-Language: fr | fr
            /locale?by=session  | Accept-Language: de   | de      | Accept-Language: fr | fr
            /locale?by=header   | Language: de          | de      | Language: fr        | fr
            /holder             | Accept-Language: de   | de      | Accept-Language: fr | fr
            /holder?by=cookie   | Accept-Language: de   | de      | Accept-Language: fr | fr
            /later              | Accept-Language: de   | de      | Accept-Language: fr | fr
            /locales            | Accept-Language: de   | [de]    | Accept-Language: fr | [fr]
            /entity             | Accept-Language: de   | de      | Accept-Language: fr | fr
            /after-the-commit   | Accept-Language: de   | in de   | Accept-Language: fr | in fr
            /encoding           | Accept-Encoding: gzip | gzip    | Accept-Encoding: br | br
            /charset            | Accept-Charset: utf-8 | utf-8   | Accept-Charset: big5 | big5
            """)
    void eachClientGetsItsOwnResponseFromTheStartAndThenFromTheCache(
            String target, String one, String forOne, String other, String forOther) {
        assertThat(application.get(target, one).body()).isEqualTo(forOne);
        assertThat(application.get(target, other).body()).isEqualTo(forOther);

        List<Reply> again = List.of(application.get(target, one), application.get(target, other));

        assertThat(again).map(Reply::body).containsExactly(forOne, forOther);
        assertThat(again).allMatch(Reply::isHit);
    }

    @Test
    void oneMethodAnswersInEachOfItsTypesAndLaterCachesAreTold() {
        for (String type : List.of("text/csv", "text/html", "text/csv", "text/html")) {
            Reply reply = application.get("/report", "Accept: " + type);

            assertThat(reply.header("Content-Type")).startsWith(type);
            assertThat(reply.header("Vary")).isEqualTo("Accept, Api-Version");
            assertThat(reply.body()).isEqualTo("report");
        }
        assertThat(application.get("/report", "Accept: image/png").status()).isEqualTo(406);
    }

    @Test
    void eachOriginGetsItsOwnPermissionThoughTheApplicationReplacesVary() {
        String allowed = "Access-Control-Allow-Origin";
        assertThat(application.get("/cross-origin").header(allowed)).isNull();

        for (String origin : List.of("https://a.example", "https://b.example", "https://a.example")) {
            Reply reply = application.get("/cross-origin", "Origin: " + origin);

            assertThat(reply.header(allowed)).isEqualTo(origin);
        }
        assertThat(application.get("/cross-origin", "Origin: https://b.example").isHit())
                .isTrue();
        assertThat(application.get("/cross-origin", "Origin: https://c.example").status())
                .isEqualTo(403);
    }

    @Test
    void aRenewalThatReadsNothingKeepsTheVariant() {
        application.get("/validated", GERMAN);

        Reply renewed = application.get("/validated", GERMAN, "Cache-Control: max-age=0");

        assertThat(renewed.cacheStatus()).contains("fwd-status=304");
        assertThat(renewed.body()).isEqualTo("de");
        assertThat(renewed.header("Vary")).contains("Accept-Language");
        assertThat(application.get("/validated", FRENCH).body()).isEqualTo("fr");
        assertThat(application.get("/validated", GERMAN).isHit()).isTrue();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            /json            | {"id":1}
            /json?by=session | {"id":1}
            /locale?by=fixed | it
            """)
    void headersThatPlayedNoPartSplitNothing(String target, String body) {
        String json = "Accept: application/json";
        application.get(target, json, GERMAN, "Accept-Encoding: gzip", "User-Agent: one", "X-Request-Id: 1");

        Reply hit = application.get(target, json, FRENCH, "Accept-Encoding: br", "User-Agent: two", "X-Request-Id: 2");

        assertThat(hit.isHit()).isTrue();
        assertThat(hit.body()).isEqualTo(body);
    }

    @Test
    void whatOtherMappingsLookAtIsAnnouncedToo() {
        assertThat(application.get("/files/a", "Accept: image/png").header("Vary"))
                .isEqualTo("Accept, Api-Version, Edition");
    }

    @RestController
    static class Pages {

        private static <T> ResponseEntity<T> fresh(T body) {
            return ResponseEntity.ok().header("Cache-Control", "max-age=600").body(body);
        }

        @Bean
        static LocaleResolver localeResolver() {
            return new ResolverByParameter();
        }

        @GetMapping(
                path = "/report",
                produces = {"text/csv", "text/html"})
        ResponseEntity<String> report() {
            return fresh("report");
        }

        @GetMapping(path = "/by-type", produces = "text/csv")
        void csv(HttpServletResponse response) throws IOException {
            Site.send(response, "a,b", InBothModes.FRESH);
        }

        @GetMapping(path = "/by-type", produces = "text/html")
        void html(HttpServletResponse response) throws IOException {
            Site.send(response, "<p>", InBothModes.FRESH);
        }

        @GetMapping(path = "/by-header", headers = "Edition=short")
        ResponseEntity<String> shortEdition() {
            return fresh("short");
        }

        @GetMapping("/by-header")
        ResponseEntity<String> longEdition() {
            return fresh("long");
        }

        @GetMapping(path = "/by-content", consumes = "a/b")
        ResponseEntity<String> oneContent() {
            return fresh("a/b");
        }

        @GetMapping("/by-content")
        ResponseEntity<String> otherContent() {
            return fresh("other");
        }

        @CrossOrigin({"https://a.example", "https://b.example"})
        @GetMapping("/cross-origin")
        void crossOrigin(HttpServletResponse response) throws IOException {
            response.setHeader("Vary", "Accept-Encoding");
            Site.send(response, "shared", InBothModes.FRESH);
        }

        @GetMapping(path = "/by-version", version = "1")
        ResponseEntity<String> one() {
            return fresh("one");
        }

        @GetMapping(path = "/by-version", version = "2")
        ResponseEntity<String> two() {
            return fresh("two");
        }

        @GetMapping("/locale")
        ResponseEntity<String> locale(Locale locale) {
            return fresh(locale.toString());
        }

        @GetMapping("/holder")
        ResponseEntity<String> holder() {
            return locale(LocaleContextHolder.getLocale());
        }

        @GetMapping("/later")
        Callable<ResponseEntity<String>> later() {
            return this::holder;
        }

        @GetMapping("/locales")
        ResponseEntity<String> locales(HttpServletRequest request) {
            return fresh(Collections.list(request.getLocales()).toString());
        }

        @GetMapping("/entity")
        ResponseEntity<String> entity(HttpEntity<Void> request) {
            return fresh(request.getHeaders().getFirst("accept-language"));
        }

        @GetMapping("/after-the-commit")
        void afterTheCommit(HttpServletRequest request, HttpServletResponse response) throws IOException {
            Site.send(response, "in ", InBothModes.FRESH);
            response.flushBuffer();
            Site.send(response, request.getLocale().toString());
        }

        @GetMapping("/encoding")
        ResponseEntity<String> encoding(@RequestHeader("Accept-Encoding") String encoding) {
            return fresh(encoding);
        }

        @GetMapping("/charset")
        ResponseEntity<String> charset(HttpServletRequest request) {
            return fresh(request.getHeader("ACCEPT-CHARSET").toLowerCase(Locale.ROOT));
        }

        @GetMapping("/validated")
        ResponseEntity<String> validated(WebRequest request) {
            return request.checkNotModified("v1") ? null : holder();
        }

        @GetMapping("/json")
        ResponseEntity<Map<String, Integer>> json() {
            return fresh(Map.of("id", 1));
        }

        @GetMapping("/files/{name}")
        void file(HttpServletResponse response) throws IOException {
            Site.send(response, "file", InBothModes.FRESH);
        }
    }

    /** Lets one application try each kind of resolver, called as the dispatcher servlet would call it. */
    private static final class ResolverByParameter implements LocaleContextResolver {

        private final Map<String, LocaleResolver> kinds = Map.of(
                "accept", new AcceptHeaderLocaleResolver(),
                "cookie", new CookieLocaleResolver(),
                "session", new SessionLocaleResolver(),
                "fixed", new FixedLocaleResolver(Locale.ITALIAN),
                "header",
                        new AcceptHeaderLocaleResolver() {
                            @Override
                            public Locale resolveLocale(HttpServletRequest request) {
                                return Locale.forLanguageTag(request.getHeader("Language"));
                            }
                        });

        @Override
        public LocaleContext resolveLocaleContext(HttpServletRequest request) {
            LocaleResolver kind = kinds.get(Objects.requireNonNullElse(request.getParameter("by"), "accept"));
            return kind instanceof LocaleContextResolver eager
                    ? eager.resolveLocaleContext(request)
                    : () -> kind.resolveLocale(request);
        }

        @Override
        public void setLocaleContext(HttpServletRequest request, HttpServletResponse response, LocaleContext context) {
            throw new UnsupportedOperationException();
        }
    }
}
