package io.nearcache.internal.http.filter;

import jakarta.servlet.http.HttpServletResponse;
import java.util.HashSet;
import java.util.Set;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.web.ErrorResponse;
import org.springframework.web.bind.annotation.ResponseStatus;

/** Tells a caller who is refused from an outage, for which a stale response may stand in. */
final class AccessRefusals {

    private AccessRefusals() {}

    static boolean isRefusal(int status) {
        return status == HttpServletResponse.SC_UNAUTHORIZED || status == HttpServletResponse.SC_FORBIDDEN;
    }

    static boolean isRefusal(Throwable failure) {
        Set<Throwable> seen = new HashSet<>();
        for (Throwable cause = failure; cause != null && seen.add(cause); cause = cause.getCause()) {
            if (SpringSecurity.isRefusal(cause) || isRefusal(statusOf(cause))) {
                return true;
            }
        }
        return false;
    }

    private static int statusOf(Throwable failure) {
        if (failure instanceof ErrorResponse error) {
            return error.getStatusCode().value();
        }
        ResponseStatus declared = AnnotatedElementUtils.findMergedAnnotation(failure.getClass(), ResponseStatus.class);
        return declared == null
                ? HttpServletResponse.SC_INTERNAL_SERVER_ERROR
                : declared.code().value();
    }
}
