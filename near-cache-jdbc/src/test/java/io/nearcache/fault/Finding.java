package io.nearcache.fault;

/** What the checker can say about a call. Of two that apply to a cached read, it takes the later one here. */
enum Finding {
    MISS("reads that found nothing or ran the method"),
    WRITE("puts, evicts, clears, tag evicts and commits"),
    REFUSED("- of which strict, and refused before their change"),
    REFUSED_LATE("- of which strict, in no transaction, and refused after their change"),
    DIED_AFTER_INTENT("- of which held to promise 8: the writer died after its intent"),

    CURRENT("cached reads with the current value"),
    CURRENT_STRICT("cached reads of the strict cache with the current value"),
    WITHIN_BOUND("cached reads with an older value, within max-staleness or during a strict write"),
    AWAITING_ADOPTION("cached reads with an older value, within lease-time and max-staleness of the writer's death"),
    WRITER_CUT_OFF("cached reads excused: the writer could not tell the others yet"),
    WRITER_DIED("cached reads excused: the writer died, and no intent is known to have been read"),
    NESTED_WITHOUT_INTENT("cached reads excused: a nested result raced a write whose intent was not acknowledged"),
    RACING_PUT("cached reads excused: a put by hand raced another write of its key"),

    LOAD_NEEDED("sync loads that were the first since a write"),
    LOAD_IN_FAULT("sync loads excused: a fault, timeout or transaction since the last one"),
    PROMPT("calls on a healthy cluster, none of which may wait long"),

    WRONG_VALUE("BREACH: a value that the key never had"),
    OWN_WRITE_UNSEEN("BREACH of promise 1: an older value after the instance's own write"),
    TOO_STALE("BREACH of promise 2: an older value for longer than max-staleness"),
    LOAD_OUTLIVED_WRITE("BREACH of promise 3: a load was stored after a write had overtaken it"),
    SECOND_LOAD("BREACH of promise 4: a second sync load with no write or fault since the first"),
    CALL_FAILED("BREACH of promise 5: a call threw"),
    CALL_TOO_LONG("BREACH of promise 5: a call waited past its deadlines"),
    STALLED("BREACH of promise 5: a call waited long on a healthy cluster"),
    UNDELIVERED("BREACH of promise 5: a write stayed queued on a healthy cluster"),
    METHOD_RAN_TWICE("BREACH of promise 5: a method ran twice for one call"),
    CHANGE_LOST("BREACH of promise 8: an older value outlived a writer that died after its intent"),
    OLDER_PUT_STAYED("BREACH of promise 8: the value of a @CachePut outlived a write that it raced"),
    SNAPSHOT_OUTLIVED_WRITE("BREACH of promise 8: a result from a snapshot outlived a write since its beginning"),
    SESSION_OUTLIVED_WRITE("BREACH of promise 8: a result from a session outlived a write since its beginning"),
    NESTED_OUTLIVED_WRITE("BREACH of promise 8: a result outlived the evict of one that it was built from"),
    STRICT_READ_STALE("BREACH of promise 9: an older value after a strict write had returned");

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
