package io.nearcache.autoconfigure;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.core.BridgeMethodResolver;
import org.springframework.core.DefaultParameterNameDiscoverer;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.core.ResolvableType;
import org.springframework.expression.ExpressionException;
import org.springframework.expression.spel.SpelNode;
import org.springframework.expression.spel.ast.CompoundExpression;
import org.springframework.expression.spel.ast.ConstructorReference;
import org.springframework.expression.spel.ast.InlineList;
import org.springframework.expression.spel.ast.Literal;
import org.springframework.expression.spel.ast.MethodReference;
import org.springframework.expression.spel.ast.OpPlus;
import org.springframework.expression.spel.ast.PropertyOrFieldReference;
import org.springframework.expression.spel.ast.VariableReference;
import org.springframework.expression.spel.standard.SpelExpressionParser;
import org.springframework.util.StringUtils;

/** Works out the keys of one method from its types. Whatever it does not understand is {@link DeclaredKey#UNKNOWN}. */
final class DeclaredKeys {

    private static final SpelExpressionParser PARSER = new SpelExpressionParser();

    private final Method method;
    private final Class<?> owner;
    private final List<DeclaredKey> arguments = new ArrayList<>();
    private final List<String> names;

    /** @param each the position of a collection whose elements stand in for it, or -1 */
    DeclaredKeys(Method method, Class<?> owner, int each) {
        this.method = method;
        this.owner = owner;
        int count = method.getParameterCount() - (KotlinDetector.isSuspendingFunction(method) ? 1 : 0);
        for (int i = 0; i < count; i++) {
            ResolvableType type = ResolvableType.forMethodParameter(method, i, owner);
            arguments.add(DeclaredKey.of((i == each ? type.as(Iterable.class).getGeneric(0) : type).toClass()));
        }
        String[] found = new DefaultParameterNameDiscoverer().getParameterNames(method);
        this.names = found == null ? List.of() : Arrays.asList(found);
    }

    /** Returns the key of an expression, or that of Spring's own generator if it is empty. */
    DeclaredKey of(String expression) {
        // Spring spreads these over the arguments.
        if (method.isVarArgs()) {
            return DeclaredKey.UNKNOWN;
        }
        if (!StringUtils.hasText(expression)) {
            return arguments.size() == 1 && !arguments.get(0).type().isArray()
                    ? arguments.get(0)
                    : DeclaredKey.ofArguments(arguments);
        }
        try {
            return of(PARSER.parseRaw(expression).getAST());
        } catch (ExpressionException | IllegalStateException unparsable) {
            return DeclaredKey.UNKNOWN;
        }
    }

    /** Returns the expression that lists the arguments. */
    String listOfArguments() {
        return IntStream.range(0, arguments.size())
                .mapToObj(i -> "#" + (i < names.size() ? names.get(i) : "p" + i))
                .collect(Collectors.joining(", ", "{", "}"));
    }

    private DeclaredKey of(SpelNode node) {
        List<SpelNode> children = IntStream.range(0, node.getChildCount())
                .mapToObj(node::getChild)
                .toList();
        if (node instanceof Literal literal) {
            Object value = literal.getLiteralValue().getValue();
            return value == null ? DeclaredKey.UNKNOWN : new DeclaredKey(value.getClass(), null, value);
        } else if (node instanceof VariableReference) {
            return variable(node.toStringAST().substring(1));
        } else if (node instanceof InlineList) {
            return DeclaredKey.ofList(children.stream().map(this::of).toList());
        } else if (node instanceof CompoundExpression) {
            return path(children);
        } else if (node instanceof OpPlus
                && children.stream().anyMatch(child -> of(child).type() == String.class)) {
            return DeclaredKey.of(String.class);
        } else if (node instanceof ConstructorReference
                && children.size() > 2
                && children.get(0).toStringAST().equals(SimpleKey.class.getName())) {
            return DeclaredKey.ofArguments(
                    children.stream().skip(1).map(this::of).toList());
        }
        return DeclaredKey.UNKNOWN;
    }

    private DeclaredKey variable(String name) {
        if (name.equals("result")) {
            return names.contains(name) ? DeclaredKey.UNKNOWN : result();
        }
        int position = names.contains(name) || !name.matches("[ap]\\d{1,3}")
                ? names.indexOf(name)
                : Integer.parseInt(name.substring(1));
        return position >= 0 && position < arguments.size() ? arguments.get(position) : DeclaredKey.UNKNOWN;
    }

    private DeclaredKey result() {
        ResolvableType type = ResolvableType.forMethodReturnType(method, owner);
        ReactiveAdapter adapter = type.toClass() == Object.class
                ? null
                : ReactiveAdapterRegistry.getSharedInstance().getAdapter(type.toClass());
        if (type.toClass() == void.class || (adapter != null && adapter.isMultiValue())) {
            return DeclaredKey.UNKNOWN;
        }
        boolean wrapped =
                adapter != null || type.toClass() == Optional.class || type.toClass() == CompletableFuture.class;
        return DeclaredKey.of((wrapped ? type.getGeneric(0) : type).toClass());
    }

    private DeclaredKey path(List<SpelNode> steps) {
        DeclaredKey key = of(steps.get(0));
        for (SpelNode step : steps.subList(1, steps.size())) {
            // After ?. the step applies to what an Optional holds.
            Class<?> next = key.type() == Optional.class ? null : typeAfter(step, key.type());
            if (next == null) {
                return DeclaredKey.UNKNOWN;
            }
            key = DeclaredKey.of(next);
        }
        return key;
    }

    private static @Nullable Class<?> typeAfter(SpelNode step, Class<?> type) {
        if (step instanceof MethodReference call) {
            return call.getChildCount() == 0 ? returnType(type, call.getName()).orElse(null) : null;
        }
        if (step instanceof PropertyOrFieldReference property) {
            String name = property.getName();
            return Stream.of("get" + StringUtils.capitalize(name), "is" + StringUtils.capitalize(name), name)
                    .flatMap(accessor -> returnType(type, accessor).stream())
                    .findFirst()
                    .or(() -> Stream.of(type.getFields())
                            .filter(field -> field.getName().equals(name))
                            .<Class<?>>map(Field::getType)
                            .findFirst())
                    .orElse(null);
        }
        return null;
    }

    private static Optional<Class<?>> returnType(Class<?> type, String name) {
        return Stream.of(type.getMethods())
                .filter(each -> each.getName().equals(name) && each.getParameterCount() == 0)
                .map(BridgeMethodResolver::findBridgedMethod)
                .<Class<?>>map(
                        each -> ResolvableType.forMethodReturnType(each, type).toClass())
                .findFirst();
    }
}
