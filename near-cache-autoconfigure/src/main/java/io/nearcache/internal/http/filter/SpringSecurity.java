package io.nearcache.internal.http.filter;

import org.springframework.security.authentication.AuthenticationTrustResolverImpl;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.util.ClassUtils;

/** The filter's question to Spring Security, whose classes are touched only if they are there. */
final class SpringSecurity {

    private static final boolean PRESENT = ClassUtils.isPresent(
            "org.springframework.security.core.context.SecurityContextHolder", SpringSecurity.class.getClassLoader());

    private SpringSecurity() {}

    static boolean isSignedIn() {
        return PRESENT
                && new AuthenticationTrustResolverImpl()
                        .isAuthenticated(SecurityContextHolder.getContext().getAuthentication());
    }
}
