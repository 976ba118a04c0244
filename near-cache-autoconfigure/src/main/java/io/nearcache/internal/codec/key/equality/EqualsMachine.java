package io.nearcache.internal.codec.key.equality;

import static io.nearcache.internal.codec.key.equality.EqualsCalls.bit;
import static io.nearcache.internal.codec.key.equality.EqualsCalls.order;
import static io.nearcache.internal.codec.key.equality.EqualsFacts.number;
import static io.nearcache.internal.codec.key.equality.EqualsFacts.unprovable;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.key.HibernateKeys;
import io.nearcache.internal.codec.key.equality.EqualsFacts.Names;
import io.nearcache.internal.codec.key.equality.EqualsFacts.Read;
import io.nearcache.internal.codec.key.equality.EqualsFacts.Side;
import io.nearcache.internal.codec.key.equality.EqualsFacts.Stop;
import io.nearcache.internal.codec.key.equality.EqualsFacts.Tally;
import io.nearcache.internal.codec.key.equality.EqualsFacts.TypeTest;
import io.nearcache.internal.codec.key.equality.EqualsFacts.Vague;
import io.nearcache.internal.codec.key.equality.EqualsFacts.Verdict;
import io.nearcache.internal.codec.key.equality.MethodCode.Instruction;
import io.nearcache.internal.codec.key.equality.MethodCode.Reference;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.asm.Opcodes;
import org.springframework.asm.Type;
import org.springframework.util.ReflectionUtils;

/** Runs an {@code equals} on symbols for two objects of one class. What it does not know is unprovable. */
final class EqualsMachine {

    private static final int MAX_CALL_DEPTH = 32;

    private final Class<?> type;
    private final Map<Method, MethodCode> codes = new HashMap<>();
    private final Map<List<Object>, MethodCode> reflections = new HashMap<>();
    private final Set<Method> unfollowed = new HashSet<>();
    private final Set<Method> dispatched = new HashSet<>();
    private final Set<Method> implementations = new HashSet<>();

    EqualsMachine(Class<?> type) {
        this.type = type;
    }

    EqualsFrame start() {
        dispatched.clear();
        Method equals = find(type, new Reference("", "equals", "(Ljava/lang/Object;)Z"));
        return enter(equals, List.of(Side.THIS, Side.OTHER), null);
    }

    /** Returns the overridable methods that were called since the start. An object of another subclass might run others. */
    Set<Method> dispatched() {
        return dispatched;
    }

    /**
     * Has later runs take the result of more accessors as they take a field, and tells whether there were any. That is the one in
     * which a run got stuck, or else those that implement an abstract one and do more than return a field.
     */
    boolean stopFollowing(@Nullable EqualsFrame stuck) {
        List<Method> around = Stream.iterate(stuck, Objects::nonNull, EqualsFrame::caller)
                .map(frame -> frame.code().source())
                .filter(source -> source instanceof Method method && Accessors.isAccessor(type, method))
                .map(Method.class::cast)
                .toList();
        if (around.isEmpty()) {
            return unfollowed.addAll(implementations.stream()
                    .filter(method -> Accessors.isAccessor(type, method)
                            && Accessors.fieldOf(type, method) == null
                            && Accessors.isPure(type, method))
                    .toList());
        }
        return around.stream()
                .filter(method -> StoredHashes.isHash(method) || Accessors.isPure(type, method))
                .findFirst()
                .map(unfollowed::add)
                .orElse(false);
    }

    /** Returns the frame after one instruction, or throws a {@link Stop}. */
    EqualsFrame step(EqualsFrame before, EqualsFacts facts) {
        if (!before.code().isFollowable()) {
            throw unprovable();
        }
        Instruction instruction = before.code().at(before.position());
        int opcode = instruction.opcode();
        Object operand = instruction.operand();
        EqualsFrame frame = before.at(before.position() + 1);
        return switch (opcode) {
            case Opcodes.NOP -> frame;
            case Opcodes.ACONST_NULL -> frame.push(Vague.NULL);
            case Opcodes.ICONST_0,
                    Opcodes.ICONST_1,
                    Opcodes.ICONST_2,
                    Opcodes.ICONST_3,
                    Opcodes.ICONST_4,
                    Opcodes.ICONST_5 -> frame.push(opcode - Opcodes.ICONST_0);
            case Opcodes.BIPUSH -> frame.push(operand);
            case Opcodes.LDC, Opcodes.GETSTATIC -> frame.push(constant(operand, frame));
            case Opcodes.ANEWARRAY -> {
                if (!operand.equals("java/lang/String") || frame.holds(Names.class)) {
                    throw unprovable();
                }
                frame.pop();
                yield frame.push(new Names(List.of()));
            }
            case Opcodes.AASTORE -> store(frame.pop(3), frame);
            case Opcodes.ILOAD, Opcodes.LLOAD, Opcodes.FLOAD, Opcodes.DLOAD, Opcodes.ALOAD ->
                frame.push(frame.local(operand));
            case Opcodes.ISTORE, Opcodes.LSTORE, Opcodes.FSTORE, Opcodes.DSTORE, Opcodes.ASTORE -> {
                frame.locals().put((Integer) operand, frame.pop());
                yield frame;
            }
            case Opcodes.POP -> {
                frame.pop();
                yield frame;
            }
            case Opcodes.DUP -> frame.push(frame.top());
            case Opcodes.SWAP -> {
                List<Object> pair = frame.pop(2);
                yield frame.push(pair.get(1)).push(pair.get(0));
            }
            case Opcodes.IAND, Opcodes.IOR, Opcodes.IXOR -> {
                int right = number(frame.pop());
                int left = number(frame.pop());
                yield frame.push(
                        opcode == Opcodes.IAND ? left & right : opcode == Opcodes.IOR ? left | right : left ^ right);
            }
            case Opcodes.LCMP ->
                frame.push(order(facts.between(frame.pop(), frame.pop()).isEqual()));
            case Opcodes.FCMPL, Opcodes.FCMPG, Opcodes.DCMPL, Opcodes.DCMPG -> {
                Relation known = facts.between(frame.pop(), frame.pop());
                yield frame.push(order(known == Relation.SAME || known == Relation.ZEROS));
            }
            case Opcodes.GETFIELD -> {
                Reference field = (Reference) operand;
                yield frame.push(read(frame.pop(), load(field.owner(), frame), field.name()));
            }
            case Opcodes.INSTANCEOF -> frame.push(bit(isInstance(frame.pop(), (String) operand, frame, facts)));
            case Opcodes.CHECKCAST -> {
                if (frame.top() instanceof Side && !isInstance(frame.top(), (String) operand, frame, facts)) {
                    throw new Stop(Verdict.UNEQUAL);
                }
                yield frame;
            }
            case Opcodes.NEW -> {
                if (!CommonsLang.isBuilder((String) operand) || frame.holds(Tally.class)) {
                    throw unprovable();
                }
                CommonsLang.requireUsual(load((String) operand, frame));
                yield frame.push(new Tally(true));
            }
            case Opcodes.INVOKEVIRTUAL, Opcodes.INVOKEINTERFACE, Opcodes.INVOKESPECIAL, Opcodes.INVOKESTATIC ->
                invoke(opcode, (Reference) operand, frame, facts);
            case Opcodes.IRETURN, Opcodes.LRETURN, Opcodes.FRETURN, Opcodes.DRETURN, Opcodes.ARETURN, Opcodes.RETURN ->
                leave(opcode, frame);
            default -> jumps(opcode, frame, facts) ? frame.at(frame.code().position(operand)) : frame;
        };
    }

    private boolean jumps(int opcode, EqualsFrame frame, EqualsFacts facts) {
        return switch (opcode) {
            case Opcodes.GOTO -> true;
            case Opcodes.IFEQ, Opcodes.IFNE -> facts.isZero(frame.pop()) == (opcode == Opcodes.IFEQ);
            case Opcodes.IFNULL, Opcodes.IFNONNULL -> facts.isNull(frame.pop()) == (opcode == Opcodes.IFNULL);
            case Opcodes.IF_ICMPEQ, Opcodes.IF_ICMPNE -> {
                Object right = frame.pop();
                Object left = frame.pop();
                boolean equal =
                        left instanceof Read ? facts.between(left, right).isEqual() : number(left) == number(right);
                yield equal == (opcode == Opcodes.IF_ICMPEQ);
            }
            case Opcodes.IF_ACMPEQ, Opcodes.IF_ACMPNE ->
                facts.areIdentical(frame.pop(), frame.pop(), type) == (opcode == Opcodes.IF_ACMPEQ);
            default -> throw unprovable();
        };
    }

    private static Object constant(Object operand, EqualsFrame frame) {
        if (operand instanceof Reference field) {
            if (field.owner().equals("org/apache/commons/lang3/Strings")
                    && field.name().equals("CS")) {
                return Vague.CASE_SENSITIVE;
            }
            throw unprovable();
        }
        if (operand instanceof Type named) {
            return load(named.getInternalName(), frame);
        }
        return operand instanceof String ? operand : Vague.CONSTANT;
    }

    /** Takes an array, an index and a value. Only the filling of a new array in order is known. */
    private static EqualsFrame store(List<Object> operands, EqualsFrame frame) {
        if (operands.get(0) instanceof Names array
                && operands.get(1).equals(array.names().size())
                && operands.get(2) instanceof String name) {
            frame.replace(
                    array,
                    new Names(Stream.concat(array.names().stream(), Stream.of(name))
                            .toList()));
            return frame;
        }
        throw unprovable();
    }

    private static Read read(Object target, Class<?> owner, String name) {
        Field field = ReflectionUtils.findField(owner, name);
        if (target instanceof Side side && field != null) {
            return new Read(side, field, "");
        }
        throw unprovable();
    }

    private boolean isInstance(Object value, String name, EqualsFrame frame, EqualsFacts facts) {
        // A proxy is written as its entity, so only the entity's side of such a test matters.
        if (value instanceof Side && name.replace('/', '.').equals(HibernateKeys.PROXY)) {
            return false;
        }
        Class<?> tested = load(name, frame);
        if (value instanceof Side && tested.isAssignableFrom(type)) {
            return facts.passes(new TypeTest(tested, false));
        }
        throw unprovable();
    }

    private EqualsFrame invoke(int opcode, Reference called, EqualsFrame frame, EqualsFacts facts) {
        boolean isStatic = opcode == Opcodes.INVOKESTATIC;
        List<Object> arguments = frame.pop(Type.getArgumentTypes(called.descriptor()).length + (isStatic ? 0 : 1));
        if (CommonsLang.isBuilder(called.owner())) {
            return isStatic ? reflection(called, arguments, frame) : tally(called, arguments, frame, facts);
        }
        Object known = EqualsCalls.result(called, arguments, facts, type);
        if (known != null) {
            return frame.push(known);
        }
        if ((!isStatic && !(arguments.get(0) instanceof Side))
                || arguments.stream().anyMatch(EqualsMachine::isMutable)) {
            throw unprovable();
        }
        Class<?> owner = load(called.owner(), frame);
        if (!isStatic && called.name().startsWith(HibernateKeys.READ_PREFIX)) {
            return frame.push(
                    read(arguments.get(0), owner, called.name().substring(HibernateKeys.READ_PREFIX.length())));
        }
        Method method = isStatic || opcode == Opcodes.INVOKESPECIAL ? find(owner, called) : dispatch(owner, called);
        if (method.getDeclaringClass() == Object.class && method.getName().equals("equals")) {
            return frame.push(bit(facts.areIdentical(arguments.get(0), arguments.get(1), type)));
        }
        return unfollowed.contains(method)
                ? frame.push(new Read((Side) arguments.get(0), method, ""))
                : enter(method, arguments, frame);
    }

    /** A change to one of these shows only in the frame that makes it. */
    private static boolean isMutable(Object value) {
        return value instanceof Tally || value instanceof Names;
    }

    private EqualsFrame reflection(Reference called, List<Object> arguments, EqualsFrame frame) {
        if (!called.name().equals("reflectionEquals")) {
            throw unprovable();
        }
        Class<?> builder = load(called.owner(), frame);
        MethodCode code = reflections.computeIfAbsent(
                List.of(builder, arguments), call -> CommonsLang.reflectionEquals(type, builder, arguments));
        return new EqualsFrame(code, 0, new ArrayList<>(), Map.of(0, Side.THIS, 1, Side.OTHER), frame);
    }

    private static EqualsFrame tally(Reference called, List<Object> arguments, EqualsFrame frame, EqualsFacts facts) {
        if (!(arguments.get(0) instanceof Tally tally)) {
            throw unprovable();
        }
        if (called.name().equals("<init>")) {
            return frame;
        }
        if (called.name().equals("isEquals") || called.name().equals("build")) {
            return frame.push(bit(tally.equal()));
        }
        Tally after = CommonsLang.tally(called, tally, arguments, facts);
        frame.replace(tally, after);
        return frame.push(after);
    }

    private Method dispatch(Class<?> owner, Reference called) {
        Method method = find(type, called);
        Method named = Objects.requireNonNullElse(called.in(owner), method);
        if (Modifier.isPrivate(named.getModifiers())) {
            return named;
        }
        if (!OwnCode.overrides(method, named)) {
            throw unprovable();
        }
        if (Modifier.isAbstract(named.getModifiers())) {
            implementations.add(method);
        }
        dispatched.add(method);
        return method;
    }

    private static Method find(Class<?> from, Reference called) {
        Method method = called.in(from);
        if (method == null) {
            throw unprovable();
        }
        return method;
    }

    private EqualsFrame enter(Method method, List<Object> arguments, @Nullable EqualsFrame caller) {
        int depth = 0;
        for (EqualsFrame outer = caller; outer != null; outer = outer.caller()) {
            depth++;
        }
        if (depth > MAX_CALL_DEPTH || Classes.isJdk(method.getDeclaringClass())) {
            throw unprovable();
        }
        MethodCode code = codes.computeIfAbsent(method, MethodCode::of);
        Map<Integer, Object> locals = new HashMap<>();
        Type[] declared = Type.getArgumentTypes(method);
        int receivers = arguments.size() - declared.length;
        for (int i = 0, slot = 0; i < arguments.size(); i++) {
            locals.put(slot, arguments.get(i));
            slot += i < receivers ? 1 : declared[i - receivers].getSize();
        }
        return new EqualsFrame(code, 0, new ArrayList<>(), locals, caller);
    }

    private static EqualsFrame leave(int opcode, EqualsFrame frame) {
        EqualsFrame caller = frame.caller();
        if (caller == null) {
            throw new Stop(number(frame.pop()) == 0 ? Verdict.UNEQUAL : Verdict.EQUAL);
        }
        EqualsFrame resumed = caller.at(caller.position());
        if (opcode == Opcodes.RETURN) {
            return resumed;
        }
        if (isMutable(frame.top())) {
            throw unprovable();
        }
        return resumed.push(frame.pop());
    }

    private static Class<?> load(String name, EqualsFrame frame) {
        Class<?> loaded = frame.code().load(name);
        if (loaded == null) {
            throw unprovable();
        }
        return loaded;
    }
}
