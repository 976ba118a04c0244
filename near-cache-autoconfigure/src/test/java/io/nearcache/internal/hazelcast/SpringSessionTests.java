package io.nearcache.internal.hazelcast;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.context.annotation.Configuration;
import org.springframework.http.MediaType;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.core.context.SecurityContext;
import org.springframework.security.core.context.SecurityContextImpl;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.core.userdetails.UserDetails;
import org.springframework.session.Session;
import org.springframework.session.SessionRepository;
import org.springframework.session.hazelcast.config.annotation.web.http.EnableHazelcastHttpSession;

class SpringSessionTests {

    private final OwnInstances instances = new OwnInstances();

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void springSessionKeepsItsSessionsInOurInstance(boolean client) {
        (client ? instances.client() : instances.lone())
                .withUserConfiguration(Sessions.class)
                .run(context -> {
                    SessionRepository<?> sessions = context.getBean(SessionRepository.class);
                    logInAndComeBack(sessions);
                });
    }

    private static <S extends Session> void logInAndComeBack(SessionRepository<S> sessions) {
        UserDetails user = User.withUsername("ann").password("").roles("USER").build();
        SecurityContext security = new SecurityContextImpl(
                UsernamePasswordAuthenticationToken.authenticated(user, "", user.getAuthorities()));
        S session = sessions.createSession();
        session.setAttribute("SPRING_SECURITY_CONTEXT", security);
        sessions.save(session);

        // A change is made by an entry processor, on a thread of the member's.
        S changed = sessions.findById(session.getId());
        changed.setAttribute("format", MediaType.TEXT_HTML);
        sessions.save(changed);

        S found = sessions.findById(session.getId());
        assertThat(found.<Object>getAttribute("SPRING_SECURITY_CONTEXT")).isEqualTo(security);
        assertThat(found.<Object>getAttribute("format")).isEqualTo(MediaType.TEXT_HTML);
        sessions.deleteById(session.getId());
    }

    @Configuration(proxyBeanMethods = false)
    @EnableHazelcastHttpSession
    static class Sessions {}
}
