package io.nearcache.internal.security;

import java.lang.reflect.Method;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.http.HttpStatusCode;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;
import org.springframework.web.bind.annotation.ResponseStatus;

/** Knows the exceptions which say that a caller is not allowed, as opposed to that a source is down. */
public final class AccessRefusals {

    /** A chain of causes can be a loop. */
    private static final int MAX_CAUSES = 32;

    private static final Set<String> TYPES = Set.of(
            SecurityException.class.getName(),
            "org.springframework.security.access.AccessDeniedException",
            "org.springframework.security.core.AuthenticationException");

    private static final boolean WEB_PRESENT =
            ClassUtils.isPresent("org.springframework.web.ErrorResponse", AccessRefusals.class.getClassLoader());

    private AccessRefusals() {}

    public static boolean isRefusal(int status) {
        return status == 401 || status == 403;
    }

    public static boolean isRefusal(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .limit(MAX_CAUSES)
                .anyMatch(cause -> isOfKnownType(cause) || (WEB_PRESENT && Web.hasRefusingStatus(cause)));
    }

    private static boolean isOfKnownType(Throwable failure) {
        return Stream.<Class<?>>iterate(failure.getClass(), Objects::nonNull, Class::getSuperclass)
                .anyMatch(type -> TYPES.contains(type.getName()));
    }

    private static final class Web {

        static boolean hasRefusingStatus(Throwable failure) {
            ResponseStatus declared =
                    AnnotatedElementUtils.findMergedAnnotation(failure.getClass(), ResponseStatus.class);
            // The exceptions of Spring's servers and of its two clients have this method, and no type in common.
            Method getter = ClassUtils.getMethodIfAvailable(failure.getClass(), "getStatusCode");

            HttpStatusCode status =
                    getter != null && getter.getReturnType() == HttpStatusCode.class && getter.trySetAccessible()
                            ? (HttpStatusCode) ReflectionUtils.invokeMethod(getter, failure)
                            : declared == null ? null : declared.code();
            return status != null && isRefusal(status.value());
        }
    }
}
