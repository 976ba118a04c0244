package guard;

/** The calls that go through annotated methods, transactions, patterns and tags. */
enum ServiceCall {
    ANNOTATED_EVICT,
    ANNOTATED_PUT,
    COMMIT_EVICT,
    COMMIT_PUT,
    EVICT_MATCHING,
    LOAD_TAGGED,
    EVICT_TAG,
    ANNOTATED_EVICT_TAG;

    /** The caches whose names begin with this are strict. */
    static final String STRICT = "strict-";

    boolean puts() {
        return this == ANNOTATED_PUT || this == COMMIT_PUT;
    }
}
