package io.nearcache.sample;

import java.util.stream.Collectors;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.http.HttpStatus;
import org.springframework.http.ProblemDetail;
import org.springframework.web.bind.MethodArgumentNotValidException;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.RestControllerAdvice;

/** Names the invalid fields, where Spring's own answer says only that the request is invalid. */
@RestControllerAdvice
@Order(Ordered.HIGHEST_PRECEDENCE)
class InvalidFormAdvice {

    @ExceptionHandler
    ProblemDetail describe(MethodArgumentNotValidException invalid) {
        String detail = invalid.getFieldErrors().stream()
                .map(error -> "The " + error.getField() + " " + error.getDefaultMessage() + ".")
                .sorted()
                .collect(Collectors.joining(" "));
        return ProblemDetail.forStatusAndDetail(HttpStatus.BAD_REQUEST, detail);
    }
}
