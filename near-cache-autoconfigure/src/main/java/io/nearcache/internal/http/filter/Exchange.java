package io.nearcache.internal.http.filter;

import io.nearcache.internal.http.protocol.Headers;
import io.nearcache.internal.http.storage.ByteSink;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * One run of the application for a request, over all of its dispatches. A subclass hears once of the commit, when it
 * chooses where the body goes, and once of the end.
 */
abstract class Exchange implements AsyncListener {

    private static final Log log = LogFactory.getLog(Exchange.class);
    private static final String ATTRIBUTE = Exchange.class.getName();

    private final AtomicBoolean ended = new AtomicBoolean();
    private final HttpServletRequest request;
    private final WatchedResponse response;
    private final HttpServletResponse handedOver;
    private final AtomicInteger returnedHandlers = new AtomicInteger();
    private volatile boolean suspended;
    private volatile boolean spoiled;

    Exchange(HttpServletRequest request, HttpServletResponse target) {
        this.request = request;
        this.response = new WatchedResponse(target, this);
        this.handedOver = Containers.handOver(response);
    }

    /** Goes on with the exchange of a request, if it has one, in an asynchronous dispatch. */
    static void resume(ServletRequest request, ServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        if (request.getAttribute(ATTRIBUTE) instanceof Exchange exchange && !exchange.ended.get()) {
            exchange.dispatch(request, response, chain);
        } else {
            chain.doFilter(request, response);
        }
    }

    static boolean isUnderWay(ServletRequest request) {
        return request.getAttribute(ATTRIBUTE) instanceof Exchange exchange && !exchange.ended.get();
    }

    /** Tells the exchange of a request, if it has one, what has happened. */
    static void tell(ServletRequest request, Consumer<Exchange> event) {
        if (request.getAttribute(ATTRIBUTE) instanceof Exchange exchange && !exchange.ended.get()) {
            event.accept(exchange);
        }
    }

    /** Tells the exchange of a request, if it has one, that a forward has begun. */
    static void forward(ServletRequest request) {
        tell(request, exchange -> {
            exchange.response.resetForForward();
            exchange.forwarded();
        });
    }

    /** Returns where the body goes, now that the head is final. The length is -1 if it is not known. */
    abstract ByteSink commit(long length);

    /** Finishes after the application has returned and the body has been committed. */
    abstract void complete() throws IOException, ServletException;

    /** Tells whether the client has its answer although the application threw. */
    abstract boolean recover(Exception failure) throws IOException, ServletException;

    /** Gives back what the exchange holds, however it ended. It may be called more than once. */
    abstract void release();

    /** Runs the application for one dispatch. */
    void proceed(ServletRequest dispatched, ServletResponse wrapped, FilterChain chain)
            throws IOException, ServletException {
        chain.doFilter(dispatched, wrapped);
    }

    /** Hears that the application has gone on without the request's thread. */
    void suspended() {}

    /** Hears that a forward has begun. */
    void forwarded() {}

    /** Notes that the response must not be stored, whatever its head says. */
    void spoil() {
        spoiled = true;
    }

    /** Hears that a dispatch has passed the other filters. */
    void dispatched() {}

    /** Hears that the application is at work on this thread, with whatever tenant it has set. */
    void working() {}

    /** Hears that method security makes a check, which a hit would skip. */
    void guard() {}

    /** Hears that the caller is refused. */
    void refuse() {}

    /** Hears of an error that the application goes on to answer. */
    void failed(@Nullable Throwable failure) {
        spoiled = true;
    }

    final void handlerReturned() {
        working();
        returnedHandlers.incrementAndGet();
    }

    /** Counts, since a forward runs one handler inside another. */
    final void handlerCompleted() {
        if (returnedHandlers.decrementAndGet() < 0) {
            failed(null);
        }
    }

    boolean isSpoiled() {
        return spoiled;
    }

    /** Returns {@link #response()} as the application gets it. */
    final HttpServletResponse handedOver() {
        return handedOver;
    }

    /** Tells whether the application is done, which it may be before the commit. */
    final boolean hasEnded() {
        return ended.get();
    }

    final WatchedResponse response() {
        return response;
    }

    final void run(Headers requestChanges, FilterChain chain) throws IOException, ServletException {
        request.setAttribute(ATTRIBUTE, this);
        dispatch(new ForwardedRequest(request, requestChanges, this), handedOver, chain);
    }

    private void dispatch(ServletRequest dispatched, ServletResponse wrapped, FilterChain chain)
            throws IOException, ServletException {
        suspended = false;
        dispatched();
        boolean goesOn = false;
        try {
            try {
                proceed(dispatched, wrapped, chain);
            } catch (IOException | ServletException | RuntimeException e) {
                if (ended.compareAndSet(false, true) && recover(e)) {
                    return;
                }
                passOnHeldBytes(e);
                throw e;
            }
            if (!suspended && request.isAsyncStarted()) {
                // It was started behind the back of the wrappers, so the body may go past them too.
                spoil();
                suspend(request.getAsyncContext());
            }
            goesOn = suspended;
            if (!goesOn) {
                end();
            }
        } finally {
            if (!goesOn) {
                release();
            }
        }
    }

    private void passOnHeldBytes(Exception failure) {
        try {
            response.body().abandon();
        } catch (IOException e) {
            failure.addSuppressed(e);
        }
    }

    private void end() throws IOException, ServletException {
        if (ended.compareAndSet(false, true)) {
            response.body().commit(true);
            complete();
        }
    }

    final void suspend(AsyncContext context) {
        suspended = true;
        context.addListener(this);
        suspended();
        try {
            response.body().stopHolding();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Without a last dispatch through the filter, nothing tells a complete body from one that was given up. */
    @Override
    public final void onComplete(AsyncEvent event) {
        try {
            spoil();
            end();
        } catch (IOException | ServletException | IllegalStateException e) {
            log.debug("The end of an asynchronous response could not be sent", e);
        } finally {
            release();
        }
    }

    @Override
    public final void onTimeout(AsyncEvent event) {
        spoil();
    }

    @Override
    public final void onError(AsyncEvent event) {
        spoil();
    }

    @Override
    public final void onStartAsync(AsyncEvent event) {}
}
