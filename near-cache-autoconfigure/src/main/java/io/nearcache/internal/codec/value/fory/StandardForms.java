package io.nearcache.internal.codec.value.fory;

import java.io.ByteArrayInputStream;
import java.security.KeyFactory;
import java.security.PublicKey;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.X509EncodedKeySpec;
import java.util.List;
import javax.crypto.spec.SecretKeySpec;
import javax.security.auth.x500.X500Principal;
import javax.xml.datatype.DatatypeFactory;
import javax.xml.datatype.Duration;
import javax.xml.datatype.XMLGregorianCalendar;
import javax.xml.namespace.QName;
import org.apache.fory.resolver.TypeResolver;
import org.apache.fory.serializer.Serializer;
import org.jspecify.annotations.Nullable;
import org.springframework.util.function.ThrowingFunction;

/** Writes the JDK's keys, certificates and XML values in their standard encodings, and reads them through its factories. */
final class StandardForms {

    private StandardForms() {}

    static @Nullable Serializer<?> serializer(TypeResolver resolver, Class<?> type) {
        if (PublicKey.class.isAssignableFrom(type)) {
            return StandardForms.<PublicKey>parts(
                    resolver,
                    type,
                    2,
                    key -> List.of(key.getAlgorithm(), key.getEncoded()),
                    parts -> KeyFactory.getInstance((String) parts[0])
                            .generatePublic(new X509EncodedKeySpec((byte[]) parts[1])));
        } else if (type == SecretKeySpec.class) {
            return StandardForms.<SecretKeySpec>parts(
                    resolver,
                    type,
                    2,
                    key -> List.of(key.getAlgorithm(), key.getEncoded()),
                    parts -> new SecretKeySpec((byte[]) parts[1], (String) parts[0]));
        } else if (X509Certificate.class.isAssignableFrom(type)) {
            return StandardForms.<X509Certificate>parts(
                    resolver,
                    type,
                    1,
                    certificate -> List.of(certificate.getEncoded()),
                    parts -> (X509Certificate) CertificateFactory.getInstance("X.509")
                            .generateCertificate(new ByteArrayInputStream((byte[]) parts[0])));
        } else if (type == X500Principal.class) {
            return StandardForms.<X500Principal>parts(
                    resolver,
                    type,
                    1,
                    name -> List.of(name.getEncoded()),
                    parts -> new X500Principal((byte[]) parts[0]));
        }
        return xml(resolver, type);
    }

    private static @Nullable Serializer<?> xml(TypeResolver resolver, Class<?> type) {
        if (XMLGregorianCalendar.class.isAssignableFrom(type)) {
            return StandardForms.<XMLGregorianCalendar>parts(
                    resolver,
                    type,
                    1,
                    time -> List.of(time.toXMLFormat()),
                    parts -> DatatypeFactory.newDefaultInstance().newXMLGregorianCalendar((String) parts[0]));
        } else if (Duration.class.isAssignableFrom(type)) {
            return StandardForms.<Duration>parts(
                    resolver,
                    type,
                    1,
                    duration -> List.of(duration.toString()),
                    parts -> DatatypeFactory.newDefaultInstance().newDuration((String) parts[0]));
        } else if (type == QName.class) {
            return StandardForms.<QName>parts(
                    resolver,
                    type,
                    3,
                    name -> List.of(name.getNamespaceURI(), name.getLocalPart(), name.getPrefix()),
                    parts -> new QName((String) parts[0], (String) parts[1], (String) parts[2]));
        }
        return null;
    }

    private static <T> Serializer<T> parts(
            TypeResolver resolver,
            Class<?> type,
            int count,
            ThrowingFunction<T, List<?>> split,
            ThrowingFunction<Object[], T> join) {
        return new PartsSerializer<>(resolver, type, count, split, join);
    }
}
