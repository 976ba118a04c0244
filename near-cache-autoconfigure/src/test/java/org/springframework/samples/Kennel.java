package org.springframework.samples;

import io.nearcache.annotation.CacheEvictEach;
import java.util.List;

/** A bean of an application whose package looks like a library's. */
public class Kennel {

    @CacheEvictEach("rows")
    public void change(List<Integer> ids) {}
}
