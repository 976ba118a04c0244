package io.nearcache.internal.http.filter;

import java.util.Optional;
import org.aopalliance.intercept.MethodInterceptor;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.http.HttpHeaders;
import org.springframework.http.server.ServletServerHttpRequest;
import org.springframework.web.servlet.function.HandlerFunction;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerRequest;
import org.springframework.web.servlet.function.ServerResponse;
import org.springframework.web.servlet.function.support.RouterFunctionMapping;

/**
 * Reports what router functions read of a {@link ServerRequest}. Spring Framework 7.0 copies all headers into one for every
 * request that passes the routes, so the servlet request alone would show them all as read.
 */
public final class RouterWatch implements BeanPostProcessor {

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof RouterFunctionMapping mapping && mapping.getRouterFunction() != null) {
            mapping.setRouterFunction(new WatchedRoutes<>(mapping.getRouterFunction()));
        }
        return bean;
    }

    private record WatchedRoutes<T extends ServerResponse>(RouterFunction<T> routes) implements RouterFunction<T> {

        @Override
        public Optional<HandlerFunction<T>> route(ServerRequest request) {
            HeaderReads reads = HeaderReads.of(request.servletRequest());
            if (reads == null || !Exchange.isUnderWay(request.servletRequest())) {
                return routes.route(request);
            }
            // Whether the headers were copied a moment ago or are listed only now, the latest listing is then theirs.
            boolean unused = request.headers().asHttpHeaders().isEmpty();
            reads.forgetLastListing();
            return routes.route(watched(request)).map(handler -> routed -> handler.handle(watched(routed)));
        }

        @Override
        public void accept(RouterFunctions.Visitor visitor) {
            routes.accept(visitor);
        }
    }

    private static ServerRequest watched(ServerRequest request) {
        ServerRequest.Headers headers = proxy(ServerRequest.Headers.class, request.headers(), call -> {
            String header =
                    switch (call.getMethod().getName()) {
                        case "header", "firstHeader" -> (String) call.getArguments()[0];
                        case "accept" -> HttpHeaders.ACCEPT;
                        case "acceptCharset" -> HttpHeaders.ACCEPT_CHARSET;
                        case "acceptLanguage" -> HttpHeaders.ACCEPT_LANGUAGE;
                        case "contentType" -> HttpHeaders.CONTENT_TYPE;
                        default -> null;
                    };
            if (header != null) {
                request.servletRequest().getHeader(header);
            }
            return call.getMethod().getName().equals("asHttpHeaders")
                    ? HttpHeaders.readOnlyHttpHeaders(
                            new ServletServerHttpRequest(request.servletRequest()).getHeaders())
                    : call.proceed();
        });
        return proxy(
                ServerRequest.class,
                request,
                call -> call.getMethod().getName().equals("headers") ? headers : call.proceed());
    }

    private static <T> T proxy(Class<T> type, T target, MethodInterceptor interceptor) {
        ProxyFactory factory = new ProxyFactory(type, interceptor);
        factory.setTarget(target);
        return type.cast(factory.getProxy(type.getClassLoader()));
    }
}
