package io.nearcache.internal.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.web.servlet.function.RequestPredicates.GET;
import static org.springframework.web.servlet.function.RequestPredicates.accept;
import static org.springframework.web.servlet.function.RequestPredicates.headers;

import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.EnumSet;
import java.util.Enumeration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.boot.web.servlet.ServletRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.i18n.LocaleContextHolder;
import org.springframework.core.Ordered;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.http.HttpEntity;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.util.MultiValueMap;
import org.springframework.web.bind.annotation.CookieValue;
import org.springframework.web.bind.annotation.CrossOrigin;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.context.request.RequestContextHolder;
import org.springframework.web.context.request.ServletRequestAttributes;
import org.springframework.web.filter.ForwardedHeaderFilter;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerRequest;
import org.springframework.web.servlet.function.ServerResponse;
import org.springframework.web.servlet.handler.MappedInterceptor;

/** A response is kept for each value of the headers that were read to make it, and of no others. */
class HeaderReadTests {

    private static final String NONE = "none";
    private static final ThreadLocal<String> TENANT = new ThreadLocal<>();

    private static MvcApplication application;

    @BeforeAll
    static void start() {
        application = new MvcApplication(
                Container.TOMCAT,
                Pages.class,
                "nearcache.http.ignored-cookies=theme,_ga",
                "nearcache.http.ignored-headers=Audit-*");
    }

    @AfterAll
    static void stop() {
        application.close();
    }

    /** The request without the header comes first, since its response must not be taken for everybody's. */
    private static void assertVariesBy(String path, String header) {
        List<String> lines = List.of("Other: 1", header + ": de", header + ": fr");
        assertThat(lines.stream().map(line -> application.get(path, line).body()))
                .containsExactly(NONE, "de", "fr");

        List<Reply> again =
                lines.stream().map(line -> application.get(path, line)).toList();

        assertThat(again).map(Reply::body).containsExactly(NONE, "de", "fr");
        assertThat(again).allMatch(Reply::isHit);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/request",
                "/holder",
                "/callable",
                "/entity",
                "/map",
                "/http-headers",
                "/loop",
                "/holder-loop",
                "/interceptor",
                "/function",
                "/function-headers",
                "/predicate",
                "/servlet"
            })
    void whatTheApplicationReadsCounts(String way) {
        for (String header : List.of("Tenant", "User-Agent", "X-Request-Id")) {
            assertVariesBy(way + "/" + header, header);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "/annotation, Tenant",
        "/bound, Tenant",
        "/bound-browser, User-Agent",
        "/filter/thread-local/Tenant, Tenant",
        "/filter/thread-local/User-Agent, User-Agent",
        "/filter/attribute/Tenant, Tenant",
        "/filter/copied/Tenant, Tenant",
        "/filter/hidden/Tenant, Tenant",
        "/filter/locale/any, Accept-Language",
        "/servlet/locale, Accept-Language"
    })
    void soDoesWhatIsReadForIt(String path, String header) {
        assertVariesBy(path, header);
    }

    @Test
    void aCookieThatIsReadCountsThoughItIsListedAsIgnored() {
        assertThat(Stream.of("_ga=1", "theme=dark", "theme=light")
                        .map(cookie -> application.get("/cookie", "Cookie: " + cookie))
                        .map(Reply::body))
                .containsExactly(NONE, "dark", "light");
    }

    @Test
    void thePresenceOfAHeaderCounts() {
        assertThat(application.get("/present").body()).isEqualTo("false");

        assertThat(application.get("/present", "Tenant: 1").body()).isEqualTo("true");
    }

    @Test
    void aDateHeaderCounts() {
        application.get("/as-of", "As-Of: Thu, 01 Jan 1970 00:00:01 GMT");

        assertThat(application
                        .get("/as-of", "As-Of: Thu, 01 Jan 1970 00:00:02 GMT")
                        .body())
                .isEqualTo("2000");
    }

    @ParameterizedTest
    @ValueSource(strings = {"/request/Tenant", "/function/Tenant", "/predicate/Tenant", "/filter/attribute/Tenant"})
    void laterCachesAreTold(String path) {
        Reply miss = application.get(path + "?told", "Tenant: 1");
        Reply hit = application.get(path + "?told", "Tenant: 1");

        assertThat(miss.headers().getVary()).containsExactly("Tenant");
        assertThat(hit.headers().getVary()).containsExactly("Tenant");
    }

    private static Reply fromBrowser(String path, int number, String... more) {
        Stream<String> lines = Stream.of(
                        "User-Agent: browser ",
                        "Sec-CH-UA: brand ",
                        "Referer: https://shop.test/",
                        "Cookie: _ga=",
                        "traceparent: 00-",
                        "X-B3-TraceId: ",
                        "X-Request-Id: ",
                        "X-Forwarded-For: 192.0.2.",
                        "Audit-Id: ")
                .map(line -> line + number);
        return application.get(path, Stream.concat(lines, Stream.of(more)).toArray(String[]::new));
    }

    @ParameterizedTest
    @ValueSource(strings = {"/plain", "/plain-function", "/request/Tenant", "/function/Tenant", "/request/Audit-Id"})
    void whatNobodyReadsSplitsNothing(String path) {
        fromBrowser(path + "?unread", 1, "Unread: 1", "Accept-Language: de", "Accept-Encoding: gzip");

        Reply hit = fromBrowser(path + "?unread", 2, "Unread: 2", "Also-Unread: 2", "Accept-Language: fr");

        assertThat(hit.isHit()).isTrue();
    }

    @ParameterizedTest
    @ValueSource(strings = {"/bound", "/download", "/cross-origin", "/callable/Tenant", "/filter/copied/Tenant"})
    void aCopyThatSpringOrAFilterMakesDoesNotSplitByBrowser(String path) {
        fromBrowser(path + "?copied", 1, "Origin: https://a.example");

        Reply hit = fromBrowser(path + "?copied", 2, "Origin: https://a.example", "DNT: 1");

        assertThat(hit.isHit()).isTrue();
    }

    @ParameterizedTest
    @ValueSource(strings = {"/plain", "/callable/Tenant"})
    void aProxysHeadersDoNotSplitByClient(String path) {
        fromBrowser(path + "?proxied", 1, "X-Forwarded-Proto: https");

        assertThat(fromBrowser(path + "?proxied", 2, "X-Forwarded-Proto: https").isHit())
                .isTrue();
    }

    private static String orNone(Object value) {
        return Objects.toString(value, NONE);
    }

    private static String lastSegment(HttpServletRequest request) {
        return request.getRequestURI().substring(request.getRequestURI().lastIndexOf('/') + 1);
    }

    private static String language(Locale locale) {
        return List.of("de", "fr").contains(locale.getLanguage()) ? locale.getLanguage() : NONE;
    }

    private static String fromCopy(HttpServletRequest request, String wanted) {
        HttpHeaders copy = new HttpHeaders();
        Collections.list(request.getHeaderNames()).forEach(name -> copy.add(name, request.getHeader(name)));
        return copy.getFirst(wanted);
    }

    public static class Search {

        private String tenant;

        public void setTenant(String tenant) {
            this.tenant = tenant;
        }
    }

    public static class Visit {

        private String userAgent;

        public void setUserAgent(String userAgent) {
            this.userAgent = userAgent;
        }
    }

    @RestController
    static class Pages {

        private static ResponseEntity<String> fresh(Object body) {
            return ResponseEntity.ok()
                    .header("Cache-Control", "max-age=600")
                    .contentType(MediaType.TEXT_PLAIN)
                    .body(orNone(body));
        }

        @GetMapping("/plain")
        ResponseEntity<String> plain() {
            return fresh("plain");
        }

        @CrossOrigin
        @GetMapping("/cross-origin")
        ResponseEntity<String> crossOrigin() {
            return plain();
        }

        @GetMapping("/download")
        ResponseEntity<ByteArrayResource> download() {
            return ResponseEntity.ok()
                    .header("Cache-Control", "max-age=600")
                    .body(new ByteArrayResource("file".getBytes(StandardCharsets.UTF_8)));
        }

        @GetMapping("/annotation")
        ResponseEntity<String> annotation(@RequestHeader(name = "Tenant", required = false) String tenant) {
            return fresh(tenant);
        }

        @GetMapping("/bound")
        ResponseEntity<String> bound(Search search) {
            return fresh(search.tenant);
        }

        @GetMapping("/bound-browser")
        ResponseEntity<String> boundBrowser(Visit visit) {
            return fresh(visit.userAgent);
        }

        @GetMapping("/cookie")
        ResponseEntity<String> cookie(@CookieValue(required = false) String theme) {
            return fresh(theme);
        }

        @GetMapping("/request/{name}")
        ResponseEntity<String> request(@PathVariable String name, HttpServletRequest request) {
            return fresh(request.getHeader(name));
        }

        @GetMapping("/as-of")
        ResponseEntity<String> asOf(HttpServletRequest request) {
            return fresh(request.getDateHeader("As-Of"));
        }

        @GetMapping("/holder/{name}")
        ResponseEntity<String> holder(@PathVariable String name) {
            return request(name, currentRequest());
        }

        @GetMapping("/holder-loop/{name}")
        ResponseEntity<String> holderLoop(@PathVariable String name) {
            return loop(name, currentRequest());
        }

        private static HttpServletRequest currentRequest() {
            return ((ServletRequestAttributes) RequestContextHolder.currentRequestAttributes()).getRequest();
        }

        @GetMapping("/callable/{name}")
        Callable<ResponseEntity<String>> callable(@PathVariable String name) {
            return () -> holder(name);
        }

        @GetMapping("/entity/{name}")
        ResponseEntity<String> entity(@PathVariable String name, HttpEntity<Void> entity) {
            return fresh(entity.getHeaders().getFirst(name));
        }

        @GetMapping("/present")
        ResponseEntity<String> present(HttpEntity<Void> entity) {
            return fresh(entity.getHeaders().containsHeader("Tenant"));
        }

        @GetMapping("/map/{name}")
        ResponseEntity<String> map(@PathVariable String name, @RequestHeader Map<String, String> headers) {
            return httpHeaders(name, HttpHeaders.copyOf(MultiValueMap.fromSingleValue(headers)));
        }

        @GetMapping("/http-headers/{name}")
        ResponseEntity<String> httpHeaders(@PathVariable String name, @RequestHeader HttpHeaders headers) {
            return fresh(headers.getFirst(name));
        }

        @GetMapping("/loop/{name}")
        ResponseEntity<String> loop(@PathVariable String name, HttpServletRequest request) {
            return fresh(fromCopy(request, name));
        }

        @GetMapping("/filter/thread-local/*")
        ResponseEntity<String> threadLocal() {
            return fresh(TENANT.get());
        }

        @GetMapping({"/filter/*/*", "/interceptor/*"})
        ResponseEntity<String> attribute(HttpServletRequest request) {
            return fresh(request.getAttribute("tenant"));
        }

        @Bean
        static MappedInterceptor interceptor() {
            return new MappedInterceptor(new String[] {"/interceptor/*"}, new HandlerInterceptor() {
                @Override
                public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler) {
                    request.setAttribute("tenant", request.getHeader(lastSegment(request)));
                    return true;
                }
            });
        }

        /** The routes that matter are at the bottom of a deep stack. */
        @Bean
        static RouterFunction<ServerResponse> routes() {
            RouterFunction<ServerResponse> routes = RouterFunctions.route(
                            GET("/plain-function").and(accept(MediaType.TEXT_PLAIN)), request -> answer("plain"))
                    .andRoute(
                            GET("/function/{name}"),
                            request -> answer(request.headers().firstHeader(request.pathVariable("name"))))
                    .andRoute(
                            GET("/function-headers/{name}"),
                            request ->
                                    answer(request.headers().asHttpHeaders().getFirst(request.pathVariable("name"))));
            for (String name : List.of("Tenant", "User-Agent", "X-Request-Id")) {
                for (String value : List.of("de", "fr")) {
                    routes = routes.andRoute(
                            GET("/predicate/" + name).and(headers(all -> value.equals(all.firstHeader(name)))),
                            request -> answer(value));
                }
            }
            routes = routes.andRoute(GET("/predicate/*"), request -> answer(null));
            for (int i = 0; i < 50; i++) {
                routes = routes.andRoute(GET("/other/" + i), Pages::other);
            }
            return routes;
        }

        private static ServerResponse other(ServerRequest request) {
            return answer("other");
        }

        private static ServerResponse answer(String body) {
            return ServerResponse.ok()
                    .header("Cache-Control", "max-age=600")
                    .contentType(MediaType.TEXT_PLAIN)
                    .body(orNone(body));
        }

        @Bean
        static ServletRegistrationBean<PlainServlet> servlet() {
            return new ServletRegistrationBean<>(new PlainServlet(), "/servlet/*");
        }

        /** Reads what tracing does, in every dispatch, and then the tenant, ahead of every other filter. */
        @Bean
        static FilterRegistrationBean<Filter> tenants() {
            FilterRegistrationBean<Filter> registration = new FilterRegistrationBean<>((plain, response, chain) -> {
                HttpServletRequest request = (HttpServletRequest) plain;
                List.of("traceparent", "X-B3-TraceId", "X-Request-Id", "Audit-Id")
                        .forEach(request::getHeader);
                String[] path = request.getRequestURI().split("/", -1);
                String way = path[1].equals("filter") ? path[2] : "";
                String name = lastSegment(request);
                switch (way) {
                    case "thread-local" -> TENANT.set(request.getHeader(name));
                    case "attribute", "hidden" -> request.setAttribute("tenant", request.getHeader(name));
                    case "copied" -> request.setAttribute("tenant", fromCopy(request, name));
                    case "locale" -> request.setAttribute("tenant", language(request.getLocale()));
                    default -> {}
                }
                try {
                    chain.doFilter(way.equals("hidden") ? new WithoutTenant(request) : request, response);
                } finally {
                    TENANT.remove();
                }
            });
            registration.setOrder(Ordered.HIGHEST_PRECEDENCE);
            registration.setDispatcherTypes(EnumSet.allOf(DispatcherType.class));
            return registration;
        }

        /** Takes part only behind a proxy, so that the other tests do not see the headers that it asks for. */
        @Bean
        @SuppressWarnings("removal") // Spring Boot 4.0 has no other constructor.
        static ForwardedHeaderFilter forwardedHeaders() {
            return new ForwardedHeaderFilter() {
                @Override
                protected boolean shouldNotFilter(HttpServletRequest request) {
                    return request.getParameter("proxied") == null || super.shouldNotFilter(request);
                }
            };
        }
    }

    private static final class WithoutTenant extends HttpServletRequestWrapper {

        WithoutTenant(HttpServletRequest request) {
            super(request);
        }

        @Override
        public Enumeration<String> getHeaders(String name) {
            return name.equalsIgnoreCase("Tenant") ? Collections.emptyEnumeration() : super.getHeaders(name);
        }
    }

    private static final class PlainServlet extends HttpServlet {

        private static final long serialVersionUID = 1L;

        @Override
        protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
            String name = lastSegment(request);
            String body = name.equals("locale") ? language(LocaleContextHolder.getLocale()) : fromCopy(request, name);
            Site.send(response, orNone(body), "Cache-Control: max-age=600");
        }
    }
}
