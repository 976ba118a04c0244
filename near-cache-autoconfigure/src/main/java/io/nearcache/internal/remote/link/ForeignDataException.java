package io.nearcache.internal.remote.link;

/** The cluster answered with an object that Hazelcast cannot or may not deserialize here. The link is not at fault. */
public final class ForeignDataException extends UnavailableException {

    private static final long serialVersionUID = 1L;

    ForeignDataException(Throwable cause) {
        super("the cluster holds an object that is not ours", cause);
    }
}
