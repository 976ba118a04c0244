package io.nearcache.internal.http.filter;

import jakarta.servlet.ServletResponse;
import jakarta.servlet.ServletResponseWrapper;
import jakarta.servlet.http.HttpServletResponse;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;

/** Where the request dispatchers of Tomcat and Jetty reach past the wrappers of a response. */
final class Containers {

    private Containers() {}

    static boolean isTomcat(ServletResponse response) {
        return response instanceof ServletResponseWrapper wrapper
                ? isTomcat(wrapper.getResponse())
                : response.getClass().getName().startsWith("org.apache.catalina.");
    }

    /**
     * Returns the response to hand to the application. Tomcat unwraps it: after a forward to suspend its own response,
     * which would drop all that the cache has yet to send, and in an include to ignore headers only after the cache has
     * noted them. It treats a response that it cannot unwrap as the specification says. Jetty insists on unwrapping.
     */
    static HttpServletResponse handOver(WatchedResponse response) {
        if (!isTomcat(response)) {
            return response;
        }
        InvocationHandler delegate = (proxy, method, arguments) -> {
            try {
                return method.getName().equals("equals") ? proxy == arguments[0] : method.invoke(response, arguments);
            } catch (InvocationTargetException e) {
                throw e.getTargetException();
            }
        };
        return (HttpServletResponse) Proxy.newProxyInstance(
                HttpServletResponse.class.getClassLoader(), new Class<?>[] {HttpServletResponse.class}, delegate);
    }

    /** Tells whether Jetty has refused to begin a forward, because its own response had been sent. */
    static boolean isRefusedForward(@Nullable Throwable failure) {
        return failure != null
                && NestedExceptionUtils.getMostSpecificCause(failure) instanceof IllegalStateException cause
                && Arrays.stream(cause.getStackTrace())
                        .anyMatch(frame -> frame.getMethodName().equals("resetForForward"));
    }
}
