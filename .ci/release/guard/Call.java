package guard;

/**
 * The cache, key and value of a call. Each process builds the objects itself.
 *
 * @param note the part of the key that its {@code equals} skips, if it has one
 * @param text what the value holds
 */
record Call(String cache, SampleKey key, String note, SampleValue value, String text) {

    Call(String cache, SampleKey key) {
        this(cache, key, "note", SampleValue.RECORD, "first");
    }

    Call withNote(String other) {
        return new Call(cache, key, other, value, text);
    }

    Call withValue(SampleValue other) {
        return new Call(cache, key, note, other, text);
    }

    Call withText(String other) {
        return new Call(cache, key, note, value, other);
    }

    /** Returns what a read of this value answers. */
    String expected() {
        return String.valueOf(value.create(text));
    }
}
