package io.nearcache.http;

/** How the HTTP cache lays a response out in the cluster. */
public enum StorageMode {
    /** One entry holds the whole response. A range is cut from the whole body. */
    UNIFIED,
    /** One entry holds status, headers and trailers, and the body is in parts. A range fetches only its parts. */
    DIVIDED
}
