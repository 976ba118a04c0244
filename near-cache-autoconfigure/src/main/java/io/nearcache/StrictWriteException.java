package io.nearcache;

/**
 * A write of a strict cache could not make sure that no instance serves the older value. An annotated method or a commit gets
 * it before its change is made, through Spring's {@code CacheErrorHandler}.
 */
public final class StrictWriteException extends RuntimeException {

    private static final long serialVersionUID = 1L;

    public StrictWriteException(String message) {
        super(message);
    }
}
