package io.nearcache.internal.codec.value.graph;

import java.lang.reflect.Method;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Recognises the mocks of Mockito and MockK during one walk. Such a mock may be an instance of the real class, with empty
 * fields, so only its library can tell.
 */
public final class Mocks {

    public enum Kind {
        NONE,
        MOCK,
        SPY
    }

    private static final @Nullable Method MOCKITO = find("org.mockito.Mockito", "mockingDetails");
    private static final @Nullable Method MOCKK = find("io.mockk.MockKKt", "isMockKMock");

    // Asking a library that has made no mock would make it attach its agent.
    private final boolean mockitoStarted =
            MOCKITO != null && isInjected("org.mockito.internal.creation.bytebuddy.inject.MockMethodDispatcher");
    private final boolean mockkStarted =
            MOCKK != null && isInjected("io.mockk.proxy.jvm.dispatcher.JvmMockKDispatcher");

    public Kind kindOf(Object object) {
        if (MOCKITO != null && (mockitoStarted || object.getClass().getName().contains("$MockitoMock$"))) {
            Object details = Objects.requireNonNull(ReflectionUtils.invokeMethod(MOCKITO, null, object));
            if (Boolean.TRUE.equals(Supertypes.call(details, "isMock"))) {
                return Boolean.TRUE.equals(Supertypes.call(details, "isSpy")) ? Kind.SPY : Kind.MOCK;
            }
        }
        return isOfMockk(object, Kind.SPY) ? Kind.SPY : isOfMockk(object, Kind.MOCK) ? Kind.MOCK : Kind.NONE;
    }

    private boolean isOfMockk(Object object, Kind kind) {
        return MOCKK != null
                && mockkStarted
                && Boolean.TRUE.equals(ReflectionUtils.invokeMethod(
                        MOCKK, null, object, kind == Kind.MOCK, kind == Kind.SPY, false, false, false));
    }

    private static @Nullable Method find(String className, String name) {
        ClassLoader loader = Mocks.class.getClassLoader();
        return ClassUtils.isPresent(className, loader)
                ? ReflectionUtils.findMethod(ClassUtils.resolveClassName(className, loader), name, (Class<?>[]) null)
                : null;
    }

    /** Each library gives the JDK's own class loader a class as it starts. */
    private static boolean isInjected(String className) {
        return ClassUtils.isPresent(className, ClassLoader.getPlatformClassLoader());
    }
}
