package io.nearcache.jcache.internal;

import java.lang.management.ManagementFactory;
import java.net.URI;
import javax.management.InstanceAlreadyExistsException;
import javax.management.JMException;
import javax.management.ObjectName;
import javax.management.StandardMBean;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** One of the two MBeans of a cache, under the name that JCache gives it. */
final class ManagementBean {

    private static final Log logger = LogFactory.getLog(ManagementBean.class);

    private final Object bean;
    private final String name;
    private boolean enabled;
    private boolean registered;

    <T> ManagementBean(T bean, Class<T> view, String type, URI manager, String cache) {
        this.bean = new StandardMBean(bean, view, true);
        this.name = "javax.cache:type=" + type + ",CacheManager=" + safe(manager.toString()) + ",Cache=" + safe(cache);
    }

    synchronized boolean isEnabled() {
        return enabled;
    }

    synchronized void enable(boolean on) {
        enabled = on;
        try {
            if (on && !registered) {
                ManagementFactory.getPlatformMBeanServer().registerMBean(bean, new ObjectName(name));
                registered = true;
            } else if (!on && registered) {
                registered = false;
                ManagementFactory.getPlatformMBeanServer().unregisterMBean(new ObjectName(name));
            }
        } catch (InstanceAlreadyExistsException e) {
            logger.warn("Another cache manager in this JVM has the MBean " + name + ", so this one has none");
        } catch (JMException e) {
            logger.warn("Could not change the MBean " + name, e);
        }
    }

    private static String safe(String text) {
        return text.replaceAll("[:=,\n\"*?]", ".");
    }
}
