package io.nearcache.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.Map;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.context.annotation.Bean;
import org.springframework.http.ResponseEntity;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.servlet.HandlerExceptionResolver;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.ModelAndViewDefiningException;
import org.springframework.web.servlet.View;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerResponse;

/** The page for an error is not stored, whoever renders it and whatever its headers allow. */
class ErrorPageTests {

    private static final View PAGE = (model, request, response) -> Site.send(response, "page", InBothModes.FRESH);

    private static MvcApplication application;

    @BeforeAll
    static void start() {
        application = new MvcApplication(Container.TOMCAT, Pages.class);
    }

    @AfterAll
    static void stop() {
        application.close();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/now/view",
                "/now/flushed-view",
                "/now/forward",
                "/now/entity",
                "/now/resolver",
                "/now/own-view",
                "/later/view",
                "/later/resolver",
                "/later/own-view",
                "/function",
                "/error-dispatch"
            })
    void anErrorPageIsNotStored(String path) {
        assertThat(application.get(path).body()).isEqualTo("page");

        assertThat(application.get(path).isHit()).isFalse();
    }

    @ParameterizedTest
    @ValueSource(strings = {"/page", "/now/none", "/later/none"})
    void theSameViewIsStoredWithoutAnError(String path) {
        assertThat(application.get(path).body()).isEqualTo("page");

        assertThat(application.get(path).isHit()).isTrue();
    }

    @Controller
    static class Pages {

        @Bean
        static HandlerExceptionResolver ownResolver() {
            return (request, response, handler, failure) ->
                    failure instanceof UnsupportedOperationException ? new ModelAndView(PAGE) : null;
        }

        @Bean
        static RouterFunction<ServerResponse> routes() {
            return RouterFunctions.route()
                    .GET("/function", request -> {
                        throw new UnsupportedOperationException();
                    })
                    .build();
        }

        @GetMapping("/page")
        View page() {
            return PAGE;
        }

        @GetMapping("/now/{answer}")
        String now(@PathVariable String answer) throws ModelAndViewDefiningException {
            return switch (answer) {
                case "none" -> "forward:/page";
                case "resolver" -> throw new UnsupportedOperationException();
                case "own-view" -> throw new ModelAndViewDefiningException(new ModelAndView(PAGE));
                case "entity" -> throw new IllegalArgumentException();
                default -> throw new IllegalStateException(answer);
            };
        }

        @GetMapping("/later/{answer}")
        Callable<String> later(@PathVariable String answer) {
            return () -> now(answer);
        }

        @GetMapping("/error-dispatch")
        String errorDispatch(HttpServletRequest request) {
            request.setAttribute(RequestDispatcher.ERROR_STATUS_CODE, 500);
            return "forward:/page";
        }

        @ExceptionHandler
        ModelAndView asView(IllegalStateException failure) {
            return switch (failure.getMessage()) {
                case "forward" -> new ModelAndView("forward:/page");
                case "flushed-view" -> new ModelAndView(Pages::renderAndFlush);
                default -> new ModelAndView(PAGE);
            };
        }

        private static void renderAndFlush(
                Map<String, ?> model, HttpServletRequest request, HttpServletResponse response) throws Exception {
            PAGE.render(model, request, response);
            response.flushBuffer();
        }

        @ExceptionHandler
        ResponseEntity<String> asEntity(IllegalArgumentException failure) {
            return ResponseEntity.ok().header("Cache-Control", "max-age=60").body("page");
        }
    }
}
