package io.nearcache.test;

import org.springframework.context.ApplicationContext;
import org.springframework.test.context.TestContext;
import org.springframework.test.context.TestContextAnnotationUtils;
import org.springframework.test.context.support.AbstractTestExecutionListener;

/** Empties the caches before each test. */
final class NearCacheTestExecutionListener extends AbstractTestExecutionListener {

    /** After a dirtied context has been replaced, and before the test's transaction and its scripts. */
    private static final int ORDER = 3500;

    @Override
    public int getOrder() {
        return ORDER;
    }

    @Override
    public void beforeTestMethod(TestContext test) {
        if (TestContextAnnotationUtils.hasAnnotation(test.getTestClass(), AutoConfigureNearCache.class)) {
            ApplicationContext context = test.getApplicationContext();
            context.getBean(TestCaches.class).beginTest();
            context.getBean(SkippingClock.class).beginTest();
            context.getBeanProvider(TestTransactions.class).ifAvailable(transactions -> transactions.beginTest(test));
        }
    }

    /** A test sets its tenant once its transaction has begun, so the cache is made to forget the tenant of that beginning. */
    static final class InTransaction extends AbstractTestExecutionListener {

        /** Just after the listener that begins the transaction. */
        private static final int ORDER = 4001;

        @Override
        public int getOrder() {
            return ORDER;
        }

        @Override
        public void beforeTestMethod(TestContext test) {
            if (TestContextAnnotationUtils.hasAnnotation(test.getTestClass(), AutoConfigureNearCache.class)) {
                test.getApplicationContext()
                        .getBeanProvider(TestTransactions.class)
                        .ifAvailable(transactions -> transactions.commit(false));
            }
        }
    }
}
