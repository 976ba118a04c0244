package io.nearcache.internal.codec.key;

import java.lang.reflect.Proxy;
import java.util.List;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.util.ClassUtils;

/**
 * Why a key is local.
 *
 * @param type the class of its first part with no stable form; for a lambda or a proxy, the type that it stands for
 * @param explanation the path to that part, the cause and the fix, and never the content
 */
public record Locality(Class<?> type, String explanation) {

    static Locality of(Object key, List<String> fields, Object part, String cause) {
        Class<?> type = standsFor(part.getClass());
        String whole = key instanceof SimpleKey
                ? "an argument"
                : standsFor(key.getClass()).getTypeName();
        String place = fields.isEmpty() ? "in " + whole : "in the field " + String.join(".", fields) + " of " + whole;
        String subject = key == part ? "The key, a " + whole + "," : "The " + type.getTypeName() + " " + place;
        return new Locality(type, subject + " " + cause + ". " + KeyFormat.FIX);
    }

    private static Class<?> standsFor(Class<?> type) {
        if (type.isHidden() || Proxy.isProxyClass(type)) {
            return type.getInterfaces().length == 0 ? Object.class : type.getInterfaces()[0];
        }
        return type.getName().contains("$HibernateProxy") ? type.getSuperclass() : ClassUtils.getUserClass(type);
    }
}
