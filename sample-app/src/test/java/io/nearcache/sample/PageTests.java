package io.nearcache.sample;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.springframework.web.client.RestClient;

/** The page in real Chromium, over two real instances. Screenshots go to {@code target/screenshots}. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@Tag("full")
class PageTests {

    private static final String TIME = " in [\\d.]+ (µs|ms)";

    @AutoClose
    private static final TwoInstances instances = new TwoInstances();

    @AutoClose
    private static Browser browser;

    @BeforeAll
    static void start() throws IOException {
        browser = new Browser();
        instances.start();
    }

    @BeforeEach
    void openInstanceA() {
        browser.resize(1280, 1040);
        browser.open(instances.urlOfA());
        browser.awaitText("#cluster", "Cluster of 2");
    }

    @AfterEach
    void consoleHasNoErrors() {
        assertThat(browser.takeErrors()).isEmpty();
    }

    @Test
    void showsWhereEachReadCameFrom() {
        read(1, "the database");
        browser.awaitText("#product-1 .copy", "Near copy");
        browser.click("#drop-near-copies");
        browser.awaitText("#product-1 .copy", "Copy dropped");
        read(1, "the cluster");
        read(1, "near memory");
        browser.awaitText("#product-1 .copy", "Near copy");
        browser.click("#clear");
        browser.awaitText("#activity", "Cleared the cache");
        read(1, "the database");
    }

    @Test
    void valueLoadedOnOneInstanceIsAHitOnTheOther() {
        read(5, "the database");

        browser.open(browser.find("#peer").getDomProperty("href"));

        browser.awaitText("#instance", "Instance B");
        read(5, "the cluster");
    }

    @Test
    void editOnTheOtherInstanceVisiblyInvalidates() {
        browser.click("#product-2 .read");
        browser.awaitText("#product-2 .copy", "Near copy");

        changeOnB(2, "Burr grinder", "Steel burrs with sixty steps.", 119);

        browser.awaitText("#product-2 .copy", "Invalidated");
        browser.awaitText("#product-2 .price", "€119.00");
        browser.awaitText("#activity", "A write ended the copy of Burr grinder");
        read(2, "the database");
    }

    @Test
    void explainsWhatAnEntryDependsOnAndWhatEndedIt() throws IOException {
        read(4, "the database");
        browser.awaitText("#product-4 .copy", "Near copy");
        browser.click("#product-4 .explain");
        browser.awaitText("#entry dl", "Held\\s+in near memory and in the cluster");
        browser.awaitText("#entry dl", "Depends on[\\s\\S]*rows of product, by id");
        browser.click("#entry .close");

        changeOnB(4, "Brewing scale", "Weighs to a tenth of a gram.", 51);
        browser.awaitText("#product-4 .copy", "Invalidated");
        browser.click("#product-4 .explain");

        browser.awaitText("#entry dl", "Held\\s+nowhere");
        browser.awaitText("#entry .alert", "rows of product, by id \\(changed\\)");
        browser.awaitText(
                "#entry dl",
                "Last ended\\s+by a write to rows of product, by id\\s+on another instance, \\d+@.+\\s+at \\d");
        browser.saveScreenshot("entry");
    }

    @Test
    void productTextStaysTextAndFitsAPhone() {
        String markup = "<img src=x onerror=alert(1)><b>" + "W".repeat(40);
        browser.resize(360, 740);
        browser.click("#add");
        browser.type("[name=name]", markup);
        browser.type("[name=description]", markup);
        browser.type("[name=price]", "9999999.99");
        browser.click(".save");
        String card = "#products li:nth-child(7)";
        browser.click(card + " .read");
        browser.awaitText("#activity", "Read <img");

        assertThat(browser.find(card + " .name").getText()).isEqualTo(markup);
        assertThat(browser.find(card + " .description").getText()).isEqualTo(markup);
        browser.click(card + " .explain");
        assertThat(browser.find("#entry-title").getText()).contains(markup);
        browser.click("#entry .close");
        assertThat(browser.count(":is(#products, #activity, #entry) :is(img, b)"))
                .isZero();
        assertThat(browser.evaluate("document.documentElement.scrollWidth - document.documentElement.clientWidth"))
                .isEqualTo(0L);

        browser.click(card + " .edit");
        browser.click(".delete");
        await().atMost(Duration.ofMinutes(1)).until(() -> browser.count(card) == 0);
    }

    @Test
    void refusedEditKeepsWhatWasTyped() throws IOException {
        browser.click("#product-3 .edit");
        browser.type("[name=name]", " ");
        browser.type("[name=price]", "26");
        browser.click(".save");

        browser.awaitText("#editor .problem", "The name");
        browser.saveScreenshot("editor");
        assertThat(browser.takeErrors()).singleElement().asString().contains("400");

        browser.type("[name=name]", "Ceramic dripper");
        browser.click(".save");
        browser.awaitText("#product-3 .price", "€26.00");
    }

    /** Reads every product, and so runs after the tests that each have a product of their own. */
    @Test
    @Order(Integer.MAX_VALUE - 1)
    void discountEndsTheCopiesAndABulkReadLoadsThemAgain() {
        browser.click("#read-all");
        browser.awaitText("#activity", "One call read");
        browser.awaitText("#product-6 .copy", "Near copy");

        browser.click("#product-5 .discount");

        browser.awaitText("#activity", "Took 10% off 3 products in brewing");
        browser.awaitText("#product-6 .copy", "Invalidated");
        browser.awaitText("#product-6 .price", "€6.21");
        browser.click("#product-1 .read");
        browser.awaitText("#product-1 .last-read", "From the database");
        browser.click("#read-all");
        browser.awaitText("#activity li", "One call read 1 from near memory, 5 from the database" + TIME);
        browser.awaitText("#product-6 .last-read", "From the database");
        browser.awaitText("#product-1 .last-read", "From near memory");
    }

    /** Runs last, because it reads and evicts at random. */
    @Test
    @Order(Integer.MAX_VALUE)
    void plotsTrafficFromTheEndpoints() throws IOException {
        int seconds = Integer.getInteger("plot.seconds", 3);
        browser.click("#traffic");

        await().atMost(Duration.ofMinutes(3))
                .until(() -> browser.count("#ratio-chart circle.near") >= seconds
                        && browser.count("#latency-chart circle.near") >= seconds);

        browser.click("#traffic");
        String details = "actuator/nearcache/products";
        await().atMost(Duration.ofMinutes(1)).untilAsserted(() -> assertThat(RestClient.create(instances.urlOfA())
                        .get()
                        .uri(details)
                        .retrieve()
                        .body(String.class))
                .contains("\"nearHits\":" + browser.find("#nearHits").getText().replace(",", "") + ","));
        saveScreenshots();
    }

    private static void saveScreenshots() throws IOException {
        browser.click("#drop-near-copies");
        browser.awaitText("#activity", "Dropped the near copies");
        for (int id : new int[] {1, 2, 3, 4, 5, 6, 1, 2, 5}) {
            browser.click("#product-" + id + " .read");
            browser.awaitText("#product-" + id + " .copy", "Near copy");
        }
        changeOnB(4, "Brewing scale", "Weighs to a tenth of a gram, and starts its timer as you pour.", 52);
        browser.awaitText("#product-4 .copy", "Invalidated");
        browser.saveScreenshot("desktop");
        browser.resize(390, 2650);
        browser.saveScreenshot("phone");
    }

    private static void read(int id, String source) {
        browser.click("#product-" + id + " .read");
        browser.awaitText("#product-" + id + " .last-read", "From " + source + TIME);
    }

    private static void changeOnB(int id, String name, String description, int price) {
        RestClient.create(instances.urlOfB())
                .put()
                .uri("api/products/{id}", id)
                .body(Map.of("name", name, "description", description, "price", price))
                .retrieve()
                .toBodilessEntity();
    }
}
