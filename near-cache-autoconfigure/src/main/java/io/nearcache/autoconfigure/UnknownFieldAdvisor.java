package io.nearcache.autoconfigure;

import java.util.List;
import java.util.Map;
import org.springframework.boot.actuate.endpoint.EndpointId;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;
import org.springframework.boot.actuate.endpoint.OperationType;
import org.springframework.boot.actuate.endpoint.invoke.OperationInvoker;
import org.springframework.boot.actuate.endpoint.invoke.OperationInvokerAdvisor;
import org.springframework.boot.actuate.endpoint.invoke.OperationParameter;
import org.springframework.boot.actuate.endpoint.invoke.OperationParameters;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;

/** Refuses a write of our endpoint with a field that Boot would drop. A misspelt {@code scope} would reach all tenants. */
final class UnknownFieldAdvisor implements OperationInvokerAdvisor {

    private static final EndpointId ENDPOINT = EndpointId.of("nearcache");

    @Override
    public OperationInvoker apply(
            EndpointId endpoint, OperationType type, OperationParameters parameters, OperationInvoker invoker) {
        if (!ENDPOINT.equals(endpoint) || type != OperationType.WRITE) {
            return invoker;
        }
        List<String> known =
                parameters.stream().map(OperationParameter::getName).toList();
        return call -> {
            List<String> unknown = call.getArguments().keySet().stream()
                    .filter(field -> !known.contains(field))
                    .toList();
            return unknown.isEmpty() ? invoker.invoke(call) : refusal(unknown);
        };
    }

    private static WebEndpointResponse<Map<String, String>> refusal(List<String> unknown) {
        String error =
                "No action takes " + unknown + ". The fields are action, key, pattern, lifetime, tag, table and scope.";
        return new WebEndpointResponse<>(
                OperationResponseBody.of(Map.of("error", error)), WebEndpointResponse.STATUS_BAD_REQUEST);
    }
}
