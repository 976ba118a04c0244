package io.nearcache.actuate;

import org.springframework.boot.WebApplicationType;

class ServletEndpointTests extends EndpointContract {

    ServletEndpointTests() {
        super(WebApplicationType.SERVLET);
    }
}
