package io.nearcache.sample;

import static org.assertj.core.api.Assertions.assertThat;

import com.jayway.jsonpath.JsonPath;
import io.nearcache.NearCacheManager;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.http.MediaType;
import org.springframework.test.web.servlet.assertj.MockMvcTester;
import org.springframework.test.web.servlet.assertj.MockMvcTester.MockMvcRequestBuilder;
import org.springframework.test.web.servlet.assertj.MvcTestResult;
import org.springframework.web.context.WebApplicationContext;

/** The properties keep a starved machine from looking like an outage. */
@SpringBootTest(properties = {"nearcache.remote-timeout=30s", "nearcache.max-staleness=60s"})
class ProductApiTests {

    private static final String MUG = "{\"name\": \"Mug\", \"price\": 9.5}";

    @Autowired
    private NearCacheManager caches;

    private MockMvcTester mvc;

    @BeforeEach
    void connect(WebApplicationContext context) {
        mvc = MockMvcTester.from(context);
    }

    @Test
    void readsSayWhereTheyCameFrom() {
        assertThat(read(1)).bodyJson().extractingPath("source").isEqualTo("database");
        assertThat(read(1)).bodyJson().extractingPath("source").isEqualTo("near");
        assertThat(mvc.get().uri("/api/products"))
                .bodyJson()
                .extractingPath("[0].near")
                .isEqualTo(true);
        caches.getCache(Catalogue.CACHE).dropNearCopies();
        assertThat(read(1)).bodyJson().extractingPath("source").isEqualTo("cluster");
    }

    @Test
    void updateEndsTheResult() {
        read(2);

        assertThat(send(mvc.put().uri("/api/products/2"), MUG)).hasStatusOk();

        assertThat(read(2)).bodyJson().isLenientlyEqualTo("{\"source\": \"database\", \"product\": " + MUG + "}");
    }

    @Test
    void updateKeepsADescriptionThatIsNotSent() {
        assertThat(send(mvc.put().uri("/api/products/5"), MUG))
                .bodyJson()
                .extractingPath("description")
                .asString()
                .startsWith("Heatproof");
        assertThat(read(5))
                .bodyJson()
                .extractingPath("product.description")
                .asString()
                .startsWith("Heatproof");

        send(mvc.put().uri("/api/products/5"), "{\"name\": \"Mug\", \"description\": \"\", \"price\": 1}");

        assertThat(read(5)).bodyJson().extractingPath("product.description").isEqualTo("");
    }

    @Test
    void deleteEndsTheResult() {
        read(3);

        assertThat(mvc.delete().uri("/api/products/3")).hasStatus(204);

        assertThat(read(3)).hasStatus(404).bodyText().contains("There is no product 3.");
        assertThat(mvc.delete().uri("/api/products/3")).hasStatus(404);
        assertThat(send(mvc.put().uri("/api/products/3"), MUG)).hasStatus(404);
    }

    @Test
    void createEndsTheCachedAbsence() throws Exception {
        String first = send(mvc.post().uri("/api/products"), MUG).getResponse().getContentAsString();
        int next = JsonPath.<Integer>read(first, "id") + 1;
        assertThat(read(next)).hasStatus(404);

        assertThat(send(mvc.post().uri("/api/products"), MUG))
                .hasStatus(201)
                .hasHeader("Location", "/api/products/" + next);

        assertThat(read(next)).hasStatusOk();
    }

    @Test
    void bulkReadLoadsOnlyWhatIsMissingAndSharesItsEntries() throws Exception {
        int near = create("cups");
        int missing = create("cups");
        read(near);

        assertThat(readAll(missing + ",9999," + near + "," + missing))
                .bodyJson()
                .isLenientlyEqualTo("""
                {"found": [{"product": {"id": %d}, "source": "database"}, {"product": {"id": %d}, "source": "near"}]}
                """.formatted(missing, near));

        assertThat(read(missing)).bodyJson().extractingPath("source").isEqualTo("near");
    }

    @Test
    void discountEndsTheResultsOfItsCategory() throws Exception {
        int readAlone = create("sale");
        int readInBulk = create("sale");
        int other = create("regular");
        read(readAlone);
        readAll(readInBulk + "," + other);

        assertThat(discount("sale")).bodyJson().extractingPath("products").isEqualTo(2);

        String reloaded = "{\"source\": \"database\", \"product\": {\"price\": 9}}";
        assertThat(read(readAlone)).bodyJson().isLenientlyEqualTo(reloaded);
        assertThat(read(readInBulk)).bodyJson().isLenientlyEqualTo(reloaded);
        assertThat(read(other)).bodyJson().isLenientlyEqualTo("{\"product\": {\"price\": 10}}");
    }

    @Test
    void badBulkReadOrDiscountIsRefusedWithTheCause() {
        assertThat(readAll("1,,2")).hasStatus(400).bodyText().contains("1 to 100 ids");
        assertThat(readAll("1,".repeat(100) + "1")).hasStatus(400).bodyText().contains("1 to 100 ids");
        assertThat(discount("Two words")).hasStatus(400).bodyText().contains("The category must be one word");
        assertThat(discount("unknown")).hasStatus(404).bodyText().contains("No product has the category unknown.");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {"name": " ", "price": 1}        | The name
            {"name": "Mug"}                  | The price
            {"name": "Mug", "price": -1}     | The price
            {"name": "Mug", "price": 1.234}  | 2 decimals
            {"name": "Mug", "price": 1e9}    | 7 digits
            {"name": "Mug", "price": "free"} | Failed to read
            """)
    void invalidProductIsRefusedWithTheCause(String json, String cause) {
        assertThat(send(mvc.put().uri("/api/products/4"), json))
                .hasStatus(400)
                .bodyText()
                .contains(cause);
        assertThat(read(4)).bodyJson().extractingPath("product.name").isEqualTo("Brewing scale");
    }

    private int create(String category) throws Exception {
        String json = "{\"name\": \"Mug\", \"category\": \"" + category + "\", \"price\": 10}";
        return JsonPath.read(
                send(mvc.post().uri("/api/products"), json).getResponse().getContentAsString(), "id");
    }

    private MvcTestResult discount(String category) {
        return send(mvc.post().uri("/api/products/discounts"), "{\"category\": \"" + category + "\"}");
    }

    private MvcTestResult readAll(String ids) {
        return mvc.get().uri("/api/products/bulk").param("ids", ids).exchange();
    }

    private MvcTestResult read(int id) {
        return mvc.get().uri("/api/products/{id}", id).exchange();
    }

    private static MvcTestResult send(MockMvcRequestBuilder request, String json) {
        return request.contentType(MediaType.APPLICATION_JSON).content(json).exchange();
    }
}
