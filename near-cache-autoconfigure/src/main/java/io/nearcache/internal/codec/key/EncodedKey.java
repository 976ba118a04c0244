package io.nearcache.internal.codec.key;

/** Stands for a key that cannot be rebuilt from its bytes, and finds the same entry. It prints as its text. */
record EncodedKey(Key key, String text) {

    @Override
    public String toString() {
        return text;
    }
}
