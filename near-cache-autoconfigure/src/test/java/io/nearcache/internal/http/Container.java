package io.nearcache.internal.http;

import java.net.InetAddress;
import org.eclipse.jetty.ee11.servlet.ServletContextHandler;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.component.LifeCycle;
import org.springframework.boot.tomcat.servlet.TomcatServletWebServerFactory;
import org.springframework.boot.web.server.WebServer;
import org.springframework.boot.web.server.servlet.ServletWebServerFactory;
import org.springframework.boot.web.servlet.ServletContextInitializer;

/** The servlet containers, each on a free port of the loopback address. */
enum Container {
    TOMCAT,
    JETTY;

    ServletWebServerFactory factory() {
        if (this == JETTY) {
            return Jetty::new;
        }
        TomcatServletWebServerFactory tomcat = new TomcatServletWebServerFactory(0);
        tomcat.setAddress(InetAddress.getLoopbackAddress());
        return tomcat;
    }

    private static final class Jetty implements WebServer {

        private final Server server = new Server();
        private final ServerConnector connector = new ServerConnector(server);

        Jetty(ServletContextInitializer... initializers) {
            ServletContextHandler context = new ServletContextHandler(ServletContextHandler.SESSIONS);
            for (ServletContextInitializer initializer : initializers) {
                context.addServletContainerInitializer((classes, servlets) -> initializer.onStartup(servlets));
            }
            connector.setHost(InetAddress.getLoopbackAddress().getHostAddress());
            server.addConnector(connector);
            server.setHandler(context);
            // Spring needs the servlet context before it makes its beans.
            LifeCycle.start(server);
        }

        @Override
        public void start() {}

        @Override
        public void stop() {
            LifeCycle.stop(server);
        }

        @Override
        public int getPort() {
            return connector.getLocalPort();
        }
    }
}
