package guard;

/** The calls that the release does not have, or that send records which it does not know. */
enum HeadCall {
    ANNOTATED_EVICT,
    ANNOTATED_PUT,
    COMMIT_EVICT,
    COMMIT_PUT,
    EVICT_MATCHING,
    LOAD_TAGGED,
    EVICT_TAG,
    ANNOTATED_EVICT_TAG;

    /** Head takes the caches whose names begin with this for strict. The release has no such setting. */
    static final String STRICT = "strict-";

    boolean puts() {
        return this == ANNOTATED_PUT || this == COMMIT_PUT;
    }
}
