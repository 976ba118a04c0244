package io.nearcache.internal.http.filter;

import io.nearcache.internal.http.protocol.HeaderKind;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.springframework.beans.BeanUtils;
import org.springframework.core.MethodParameter;
import org.springframework.core.ResolvableType;
import org.springframework.core.io.Resource;
import org.springframework.http.HttpEntity;
import org.springframework.http.HttpHeaders;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.context.request.WebRequest;
import org.springframework.web.method.HandlerMethod;

/** What the attributes of a request tell of its handler. They are named here because Spring MVC is optional. */
final class Handlers {

    private static final String CONTEXT = "org.springframework.web.servlet.DispatcherServlet.CONTEXT";
    private static final String HANDLER = "org.springframework.web.servlet.HandlerMapping.bestMatchingHandler";
    private static final String RESOURCES = "org.springframework.web.servlet.resource.ResourceHttpRequestHandler";
    private static final List<Class<?>> REQUESTS = List.of(ServletRequest.class, WebRequest.class, HttpEntity.class);

    private Handlers() {}

    static boolean isSpringMvc(ServletRequest request) {
        return request.getAttribute(CONTEXT) != null;
    }

    /**
     * Tells whether a copy of all headers is Spring's own: it has a reason to make one, and the handler is not given it. It
     * makes one to bind an object, and in Spring Framework 7.0 also for CORS and for the range of a resource.
     */
    static boolean isSpringsCopy(HttpServletRequest request) {
        Object handler = request.getAttribute(HANDLER);
        if (!(handler instanceof HandlerMethod method)) {
            return handler != null && handler.getClass().getName().equals(RESOURCES);
        }
        List<MethodParameter> parameters = List.of(method.getMethodParameters());
        return parameters.stream().noneMatch(Handlers::getsExcusedHeaders)
                && (parameters.stream().anyMatch(parameter -> !BeanUtils.isSimpleProperty(parameter.getParameterType()))
                        || request.getHeader(HttpHeaders.ORIGIN) != null
                        || mayReturnResource(method));
    }

    private static boolean getsExcusedHeaders(MethodParameter parameter) {
        Class<?> type = parameter.getParameterType();
        if (parameter.hasParameterAnnotation(RequestHeader.class)) {
            return Map.class.isAssignableFrom(type) || HttpHeaders.class.isAssignableFrom(type);
        }
        return REQUESTS.stream().anyMatch(holder -> holder.isAssignableFrom(type))
                || Arrays.stream(BeanUtils.getPropertyDescriptors(type))
                        .anyMatch(property -> property.getWriteMethod() != null && isExcused(property.getName()));
    }

    /** Spring binds {@code User-Agent} to a property {@code userAgent}. */
    private static boolean isExcused(String property) {
        String header = property.replaceAll("(?<=.)(?=[A-Z])", "-").toLowerCase(Locale.ROOT);
        HeaderKind kind = HeaderKind.of(header, List.of());
        return kind == HeaderKind.INFRASTRUCTURE || kind == HeaderKind.BROWSER;
    }

    private static boolean mayReturnResource(HandlerMethod method) {
        ResolvableType type = ResolvableType.forMethodParameter(method.getReturnType());
        // At most a future of an entity of it.
        for (int depth = 0; depth < 2 && type.hasGenerics(); depth++) {
            type = type.getGeneric();
        }
        Class<?> body = type.toClass();
        return Resource.class.isAssignableFrom(body) || body == Object.class;
    }
}
