package io.nearcache.internal.policy;

import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableBeanFactory;
import org.springframework.context.expression.BeanFactoryResolver;
import org.springframework.context.expression.MethodBasedEvaluationContext;
import org.springframework.core.DefaultParameterNameDiscoverer;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.ParameterNameDiscoverer;
import org.springframework.core.log.LogFormatUtils;
import org.springframework.expression.EvaluationException;
import org.springframework.expression.ExpressionException;
import org.springframework.expression.spel.SpelNode;
import org.springframework.expression.spel.ast.BeanReference;
import org.springframework.expression.spel.ast.VariableReference;
import org.springframework.expression.spel.standard.SpelExpression;
import org.springframework.expression.spel.standard.SpelExpressionParser;
import org.springframework.expression.spel.support.StandardEvaluationContext;
import org.springframework.util.ClassUtils;

/** Parses and evaluates the SpEL of one method's annotations, and reports what is wrong with them under its name. */
final class Expressions {

    private static final Log logger = LogFactory.getLog(Expressions.class);
    private static final SpelExpressionParser PARSER = new SpelExpressionParser();
    private static final ParameterNameDiscoverer NAMES = new DefaultParameterNameDiscoverer();
    private static final Pattern ALWAYS_KNOWN = Pattern.compile("#(result|root|this)");
    private static final Pattern BY_POSITION = Pattern.compile("#[ap](\\d{1,3})");

    private final Method method;
    private final ConfigurableBeanFactory beans;
    private final StandardEvaluationContext shared = new StandardEvaluationContext();
    private final AtomicBoolean failureLogged = new AtomicBoolean();

    Expressions(Method method, ConfigurableBeanFactory beans) {
        this.method = method;
        this.beans = beans;
        shared.setBeanResolver(new BeanFactoryResolver(beans));
    }

    /** @param attribute where the text stands, such as {@code @CachePolicy(tags)} */
    Parsed parse(String attribute, String text) {
        try {
            SpelExpression expression = PARSER.parseRaw(text);
            List<String> references = references(expression.getAST()).toList();
            references.forEach(reference -> check(attribute, reference));
            return new Parsed(expression, references.contains("#result"));
        } catch (ExpressionException | IllegalArgumentException e) {
            throw wrong(attribute + " is not valid SpEL: " + e.getMessage()
                    + ". Put plain text in single quotes, as in \"'tenant:' + #id\"");
        }
    }

    String resolvePlaceholders(String attribute, String text) {
        try {
            return Objects.requireNonNullElse(beans.resolveEmbeddedValue(text), "")
                    .strip();
        } catch (IllegalArgumentException e) {
            throw wrong(attribute + " has a placeholder with no value: " + text
                    + ". Set that property, or give it a default");
        }
    }

    IllegalStateException wrong(String causeAndFix) {
        return new IllegalStateException(
                "Wrong cache annotation on " + ClassUtils.getQualifiedMethodName(method) + ": " + causeAndFix);
    }

    /** Logs the first failure at run time. What a method or a conversion has thrown can quote an argument, so only its class is named. */
    void failed(RuntimeException failure, String consequence) {
        if (!failureLogged.getAndSet(true)) {
            String cause = failure instanceof EvaluationException && failure.getCause() == null
                    ? LogFormatUtils.formatValue(failure.getMessage(), 500, true)
                    : "It threw "
                            + NestedExceptionUtils.getMostSpecificCause(failure)
                                    .getClass()
                                    .getName() + ", which the level DEBUG shows";
            logger.warn("A cache expression of " + ClassUtils.getQualifiedMethodName(method) + " failed, so "
                    + consequence + ". Further failures are not logged. " + cause);
        }
        logger.debug("A cache expression failed", failure);
    }

    /** An unknown variable would silently be {@code null}. */
    private void check(String attribute, String reference) {
        if (reference.startsWith("@")) {
            if (!beans.containsBean(reference.substring(1).replace("'", ""))) {
                throw wrong(attribute + " uses " + reference + ", but there is no bean of that name");
            }
            return;
        }
        String[] names = NAMES.getParameterNames(method);
        Matcher position = BY_POSITION.matcher(reference);
        boolean known = ALWAYS_KNOWN.matcher(reference).matches()
                || (names != null && Arrays.asList(names).contains(reference.substring(1)))
                || (position.matches() && Integer.parseInt(position.group(1)) < method.getParameterCount());
        if (!known) {
            throw wrong(attribute + " uses " + reference + ", which is no parameter. "
                    + (names == null
                            ? "Compile with -parameters, or write #p0 for the first"
                            : "The parameters are " + Arrays.toString(names)));
        }
    }

    private static Stream<String> references(SpelNode node) {
        return node instanceof VariableReference || node instanceof BeanReference
                ? Stream.of(node.toStringAST())
                : IntStream.range(0, node.getChildCount())
                        .mapToObj(node::getChild)
                        .flatMap(Expressions::references);
    }

    /** One expression. */
    final class Parsed {

        private final SpelExpression expression;
        private final boolean readsResult;

        private Parsed(SpelExpression expression, boolean readsResult) {
            this.expression = expression;
            this.readsResult = readsResult;
        }

        boolean readsResult() {
            return readsResult;
        }

        @Nullable
        Object evaluate(MethodCall call, @Nullable Object result) {
            var context = new MethodBasedEvaluationContext(call, method, call.getArgs(), NAMES);
            shared.applyDelegatesTo(context);
            context.setVariable("result", result);
            return expression.getValue(context);
        }
    }
}
