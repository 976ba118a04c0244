package io.nearcache.internal.http.filter;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;
import org.springframework.core.PriorityOrdered;
import org.springframework.web.servlet.HandlerExceptionResolver;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.ModelAndView;

/**
 * Reports the exceptions that Spring MVC handles. As the first resolver it sees them before anything is written. A
 * {@code ModelAndViewDefiningException} reaches no resolver, and shows only as a handler that completes without returning.
 */
public final class ErrorWatch implements HandlerExceptionResolver, HandlerInterceptor, PriorityOrdered {

    @Override
    public @Nullable ModelAndView resolveException(
            HttpServletRequest request, HttpServletResponse response, @Nullable Object handler, Exception failure) {
        Exchange.tell(request, exchange -> exchange.failed(failure));
        return null;
    }

    @Override
    public void postHandle(
            HttpServletRequest request, HttpServletResponse response, Object handler, @Nullable ModelAndView view) {
        Exchange.tell(request, Exchange::handlerReturned);
    }

    @Override
    public void afterCompletion(
            HttpServletRequest request, HttpServletResponse response, Object handler, @Nullable Exception failure) {
        Exchange.tell(request, Exchange::handlerCompleted);
    }

    @Override
    public int getOrder() {
        return HIGHEST_PRECEDENCE;
    }
}
