package io.nearcache.fault;

/** What the checker can say about a call. Of two that apply to a cached read, it takes the later one here. */
enum Finding {
    MISS("reads that found nothing or ran the method"),
    WRITE("puts, evicts and clears"),

    CURRENT("cached reads with the current value"),
    WITHIN_BOUND("cached reads with an older value, within max-staleness"),
    WRITER_CUT_OFF("cached reads excused: the writer could not tell the others yet"),
    WRITER_DIED("cached reads excused: the writer died before its write was acknowledged"),
    RACING_PUT("cached reads excused: a put raced another write of its key"),

    LOAD_NEEDED("sync loads that were the first since a write"),
    LOAD_IN_FAULT("sync loads excused: a fault or timeout since the last one"),

    WRONG_VALUE("BREACH: a value that the key never had"),
    OWN_WRITE_UNSEEN("BREACH of promise 1: an older value after the instance's own write"),
    TOO_STALE("BREACH of promise 2: an older value for longer than max-staleness"),
    LOAD_OUTLIVED_WRITE("BREACH of promise 3: a load was stored after a write had overtaken it"),
    SECOND_LOAD("BREACH of promise 4: a second sync load with no write or fault since the first"),
    CALL_FAILED("BREACH of promise 5: a call threw"),
    CALL_TOO_LONG("BREACH of promise 5: a call waited past its deadlines"),
    METHOD_RAN_TWICE("BREACH of promise 5: a method ran twice for one call");

    private final String description;

    Finding(String description) {
        this.description = description;
    }

    String description() {
        return description;
    }

    boolean isBreach() {
        return compareTo(WRONG_VALUE) >= 0;
    }
}
