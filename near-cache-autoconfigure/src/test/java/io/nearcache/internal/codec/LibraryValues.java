package io.nearcache.internal.codec;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.HashBasedTable;
import com.google.common.collect.HashBiMap;
import com.google.common.collect.HashMultimap;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.ImmutableBiMap;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableMultimap;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.ImmutableSortedMap;
import com.google.common.collect.ImmutableSortedSet;
import com.google.common.collect.ImmutableTable;
import com.google.common.collect.LinkedHashMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.Ordering;
import com.google.common.collect.Range;
import com.google.common.collect.TreeMultimap;
import com.google.protobuf.ByteString;
import com.google.protobuf.Struct;
import com.google.protobuf.Timestamp;
import com.nimbusds.jose.jwk.RSAKey;
import io.nearcache.internal.codec.Samples.Box;
import jakarta.xml.bind.JAXBElement;
import java.io.ByteArrayInputStream;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.security.KeyPairGenerator;
import java.security.PublicKey;
import java.security.cert.CertificateFactory;
import java.security.interfaces.RSAPublicKey;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import javax.crypto.spec.SecretKeySpec;
import javax.security.auth.x500.X500Principal;
import javax.xml.datatype.DatatypeFactory;
import javax.xml.datatype.XMLGregorianCalendar;
import javax.xml.namespace.QName;
import lombok.Builder;
import lombok.Data;
import lombok.EqualsAndHashCode;
import lombok.Getter;
import lombok.Singular;
import org.apache.commons.lang3.tuple.Pair;
import org.json.JSONObject;
import org.springframework.data.domain.Limit;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.ScrollPosition;
import org.springframework.data.domain.SliceImpl;
import org.springframework.data.domain.Sort;
import org.springframework.data.geo.Point;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.MediaType;
import org.springframework.http.ProblemDetail;
import org.springframework.http.ResponseEntity;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.oauth2.core.AuthorizationGrantType;
import org.springframework.security.oauth2.core.OAuth2AccessToken;
import org.springframework.security.oauth2.core.oidc.OidcIdToken;
import org.springframework.security.oauth2.core.oidc.user.DefaultOidcUser;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.util.LinkedCaseInsensitiveMap;
import org.springframework.util.unit.DataSize;
import tools.jackson.databind.node.JsonNodeFactory;

/** Values of well-known libraries. */
final class LibraryValues {

    private static final String CERTIFICATE = """
            -----BEGIN CERTIFICATE-----
            MIIBeTCCAR+gAwIBAgIUS25kfS0Hm3Nz3fNK5jvFz0O28X4wCgYIKoZIzj0EAwIw
            EjEQMA4GA1UEAwwHZXhhbXBsZTAeFw0yNjEyMjExMDMxMThaFw0yNjEyMjIxMDMx
            MThaMBIxEDAOBgNVBAMMB2V4YW1wbGUwWTATBgcqhkjOPQIBBggqhkjOPQMBBwNC
            AATBRANIVF47v/04kLgakQYBr7kvvTe6hRsivrSSY46E1zCeKMSKo7PMg565HPH0
            CZbUICSttIWY1DySY2GIZyLHo1MwUTAdBgNVHQ4EFgQUGEsnahaDCBWG1phn8RNH
            BsulDgowHwYDVR0jBBgwFoAUGEsnahaDCBWG1phn8RNHBsulDgowDwYDVR0TAQH/
            BAUwAwEB/zAKBggqhkjOPQQDAgNIADBFAiEAhEN5DtxkgNsvxdDHSG5cuulodVE7
            uLTKZf265CWqSmcCIEn92W6W8cJuh09u9/mosjw8siff5BBjn8ixiqPsn5WZ
            -----END CERTIFICATE-----
            """;

    private LibraryValues() {}

    @lombok.Value
    @Builder
    static class Team {
        String name;

        @Singular
        List<String> members;

        @Getter(lazy = true)
        int size = members.size();
    }

    @Data
    @EqualsAndHashCode(cacheStrategy = EqualsAndHashCode.CacheStrategy.LAZY)
    static class Reply {
        JAXBElement<String> note;
        XMLGregorianCalendar sent = DatatypeFactory.newDefaultInstance().newXMLGregorianCalendar("2024-02-29");
    }

    static List<Object> singletons() {
        List<Object> all = new ArrayList<>(KotlinValues.INSTANCE.singletons());
        Collections.addAll(
                all,
                HttpMethod.GET,
                JSONObject.NULL,
                MediaType.APPLICATION_JSON,
                AuthorizationGrantType.CLIENT_CREDENTIALS,
                OAuth2AccessToken.TokenType.BEARER,
                Sort.unsorted(),
                Pageable.unpaged(),
                Limit.unlimited(),
                ImmutableList.of(),
                ImmutableMap.of(),
                Ordering.natural(),
                com.google.common.base.Optional.absent(),
                Timestamp.getDefaultInstance(),
                ByteString.EMPTY,
                JsonNodeFactory.instance.nullNode(),
                JsonNodeFactory.instance.booleanNode(true));
        return all;
    }

    /** Each of these equals a faithful copy. */
    static List<Object> comparable() throws Exception {
        List<Object> all = new ArrayList<>(KotlinValues.INSTANCE.plain());
        Stream.of(json(), jdk(), spring(), security(), guava()).forEach(all::addAll);
        Collections.addAll(
                all,
                Team.builder().name("a").member("b").member("c").build(),
                new Reply(),
                Pair.of(1, HttpMethod.PUT),
                Timestamp.newBuilder().setSeconds(5).build(),
                ByteString.copyFromUtf8("a"),
                Struct.newBuilder()
                        .putFields(
                                "a",
                                com.google.protobuf.Value.newBuilder()
                                        .setNumberValue(1)
                                        .build())
                        .build());
        return all;
    }

    static Object price() {
        return JsonNodeFactory.instance
                .objectNode()
                .put("price", new BigDecimal("1.10"))
                .put("id", 5L);
    }

    private static List<Object> json() {
        var jackson2 = com.fasterxml.jackson.databind.node.JsonNodeFactory.instance;
        return List.of(
                price(),
                new Box(List.of(price())),
                ImmutableList.of(price(), 1),
                JsonNodeFactory.instance
                        .objectNode()
                        .put("a", "b")
                        .put("c", 1)
                        .putNull("d")
                        .put("e", true),
                JsonNodeFactory.instance
                        .arrayNode()
                        .add(1.5f)
                        .add(new byte[] {1})
                        .add((short) 1)
                        .add(Double.NaN)
                        .addPOJO(new Box(1)),
                jackson2.objectNode().put("price", new BigDecimal("1.10")).put("id", 5L),
                jackson2.arrayNode().add("a").add(1).addNull(),
                jackson2.numberNode(5L),
                jackson2.missingNode());
    }

    private static List<Object> jdk() throws Exception {
        DatatypeFactory xml = DatatypeFactory.newDefaultInstance();
        PublicKey rsa = publicKey("RSA");
        return List.of(
                rsa,
                publicKey("EC"),
                publicKey("Ed25519"),
                new RSAKey.Builder((RSAPublicKey) rsa).keyID("a").build(),
                CertificateFactory.getInstance("X.509")
                        .generateCertificate(new ByteArrayInputStream(CERTIFICATE.getBytes(StandardCharsets.US_ASCII))),
                new SecretKeySpec(new byte[16], "AES"),
                new X500Principal("CN=example"),
                xml.newXMLGregorianCalendar("2024-02-29T10:15:30.120+02:00"),
                xml.newDuration("P1DT2H"),
                new QName("urn:a", "b", "c"));
    }

    private static PublicKey publicKey(String algorithm) throws Exception {
        KeyPairGenerator generator = KeyPairGenerator.getInstance(algorithm);
        if (algorithm.equals("RSA")) {
            generator.initialize(1024);
        }
        return generator.generateKeyPair().getPublic();
    }

    private static List<Object> spring() {
        HttpHeaders headers = new HttpHeaders();
        headers.setContentType(MediaType.TEXT_PLAIN);
        Map<String, Object> row = new LinkedCaseInsensitiveMap<>();
        row.put("Id", 1);
        return List.of(
                headers,
                row,
                List.of(row, HttpMethod.GET),
                ResponseEntity.ok().headers(headers).body(HttpMethod.GET),
                ResponseEntity.ok("a"),
                ProblemDetail.forStatus(404),
                MediaType.parseMediaType("text/html;charset=UTF-8"),
                List.of(MediaType.parseMediaType("a/b;c=d"), MediaType.ALL),
                DataSize.ofBytes(1),
                new PageImpl<>(List.of(1)),
                new PageImpl<>(List.of(HttpMethod.GET), PageRequest.of(1, 1), 9),
                new SliceImpl<>(List.of(1), PageRequest.of(0, 1, Sort.by("a")), true),
                Limit.of(1),
                ScrollPosition.offset(3),
                new Point(1, 2),
                org.springframework.data.domain.Range.closed(1, 2),
                org.springframework.data.util.Pair.of(1, 2));
    }

    private static List<Object> security() {
        Instant issued = Instant.ofEpochSecond(1);
        Instant expires = Instant.ofEpochSecond(2);
        User user = new User("ada", "pw", AuthorityUtils.createAuthorityList("B", "A"));
        return List.of(
                user,
                UsernamePasswordAuthenticationToken.authenticated(user, null, user.getAuthorities()),
                new OAuth2AccessToken(OAuth2AccessToken.TokenType.BEARER, "t", issued, expires, Set.of("read")),
                new Jwt("t", issued, expires, Map.of("alg", "none"), Map.of("sub", "ada")),
                new DefaultOidcUser(
                        user.getAuthorities(),
                        new OidcIdToken("t", issued, expires, Map.of("sub", "ada", "iss", "https://localhost"))));
    }

    private static List<Object> guava() {
        ImmutableMultimap<String, Integer> multimap = ImmutableMultimap.of("a", 1, "a", 2, "b", 3);
        return List.of(
                ImmutableList.of(1, 2),
                ImmutableList.of(HttpMethod.GET, HttpMethod.PUT),
                ImmutableSet.of("a", "b"),
                ImmutableMap.of("a", HttpMethod.GET, "b", 1),
                ImmutableSortedMap.of("a", 1),
                ImmutableSortedSet.of(2, 1),
                ImmutableBiMap.of(1, 2, 3, 4),
                ImmutableTable.of(1, 2, 3),
                multimap,
                ArrayListMultimap.create(multimap),
                HashMultimap.create(multimap),
                LinkedHashMultimap.create(multimap),
                TreeMultimap.create(multimap),
                HashMultiset.create(List.of(1, 1)),
                HashBiMap.create(Map.of(1, 2)),
                HashBasedTable.create(ImmutableTable.of(1, 2, 3)),
                Range.closed(1, 2),
                Range.atLeast(1),
                com.google.common.base.Optional.of(1),
                Lists.partition(List.of(1, 2, 3), 2));
    }
}
