package io.nearcache.internal.remote.link;

import com.hazelcast.client.impl.clientside.HazelcastClientInstanceImpl;
import com.hazelcast.client.impl.protocol.ClientMessage;
import com.hazelcast.client.impl.protocol.codec.MapExecuteOnKeyCodec;
import com.hazelcast.client.impl.protocol.codec.MapPutIfAbsentCodec;
import com.hazelcast.client.impl.protocol.codec.MapReplaceIfSameCodec;
import com.hazelcast.client.impl.protocol.codec.MapSetCodec;
import com.hazelcast.client.impl.protocol.codec.MapSetTtlCodec;
import com.hazelcast.client.impl.protocol.codec.RingbufferAddAllCodec;
import com.hazelcast.client.impl.protocol.codec.RingbufferReadManyCodec;
import com.hazelcast.client.impl.spi.ClientProxy;
import com.hazelcast.client.impl.spi.impl.ClientInvocation;
import com.hazelcast.core.DistributedObject;
import com.hazelcast.internal.serialization.Data;
import com.hazelcast.internal.util.ThreadUtil;
import com.hazelcast.map.EntryProcessor;
import com.hazelcast.map.impl.EntryRemovingProcessor;
import com.hazelcast.ringbuffer.OverflowPolicy;
import com.hazelcast.ringbuffer.ReadResultSet;
import com.hazelcast.ringbuffer.impl.ReadResultSetImpl;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Sends a client's calls on one map or ring buffer without waiting for them. Hazelcast's API has no such form of
 * {@code putIfAbsent}, {@code replace} or {@code setTtl}, and on two cores its other asynchronous calls each start a thread. So this takes
 * classes outside that API, and its users can do without it.
 */
public final class ClientCalls {

    private static final Log logger = LogFactory.getLog(ClientCalls.class);

    private final ClientProxy proxy;
    private final HazelcastClientInstanceImpl client;
    private final Function<ClientInvocation, Future<ClientMessage>> sender;

    private ClientCalls(ClientProxy proxy, Function<ClientInvocation, Future<ClientMessage>> sender) {
        this.proxy = proxy;
        this.client = (HazelcastClientInstanceImpl) proxy.getContext().getHazelcastInstance();
        this.sender = sender;
    }

    /** Returns {@code null} unless the object is a client's own, and those classes are as we know them. */
    public static @Nullable ClientCalls of(DistributedObject object) {
        try {
            if (!(object instanceof ClientProxy proxy)) {
                return null;
            }
            rehearse(proxy);
            return new ClientCalls(proxy, ClientInvocation::invoke);
        } catch (LinkageError | ClassCastException otherVersion) {
            logger.debug("This version of Hazelcast is used through its API alone", otherVersion);
            return null;
        }
    }

    public Future<ReadResultSet<Object>> readMany(long from, int minItems, int maxItems) {
        ClientMessage request = RingbufferReadManyCodec.encodeRequest(proxy.getName(), from, minItems, maxItems, null);
        return send(request, toData(proxy.getPartitionKey()), this::decodePage);
    }

    public Future<Long> addAll(List<byte[]> records) {
        ClientMessage request = RingbufferAddAllCodec.encodeRequest(
                proxy.getName(), records.stream().map(this::toData).toList(), OverflowPolicy.OVERWRITE.getId());
        return send(request, toData(proxy.getPartitionKey()), RingbufferAddAllCodec::decodeResponse);
    }

    public Future<Boolean> execute(byte[] key, EntryProcessor<Object, Object, ?> processor) {
        Data keyData = toData(key);
        ClientMessage request = MapExecuteOnKeyCodec.encodeRequest(
                proxy.getName(), toData(processor), keyData, ThreadUtil.getThreadId());
        return send(request, keyData, response -> true);
    }

    public Future<Boolean> set(byte[] key, byte[] value, long millis) {
        Data keyData = toData(key);
        ClientMessage request =
                MapSetCodec.encodeRequest(proxy.getName(), keyData, toData(value), ThreadUtil.getThreadId(), millis);
        return send(request, keyData, response -> true);
    }

    public Future<Boolean> replace(byte[] key, byte[] expected, byte[] value) {
        Data keyData = toData(key);
        ClientMessage request = MapReplaceIfSameCodec.encodeRequest(
                proxy.getName(), keyData, toData(expected), toData(value), ThreadUtil.getThreadId());
        return send(request, keyData, MapReplaceIfSameCodec::decodeResponse);
    }

    public Future<Object> putIfAbsent(byte[] key, byte[] value, long millis) {
        Data keyData = toData(key);
        ClientMessage request = MapPutIfAbsentCodec.encodeRequest(
                proxy.getName(), keyData, toData(value), ThreadUtil.getThreadId(), millis);
        return send(request, keyData, response -> client.getSerializationService()
                .toObject(MapPutIfAbsentCodec.decodeResponse(response)));
    }

    public Future<Boolean> setTtl(byte[] key, long millis) {
        Data keyData = toData(key);
        return send(
                MapSetTtlCodec.encodeRequest(proxy.getName(), keyData, millis),
                keyData,
                MapSetTtlCodec::decodeResponse);
    }

    /** Makes each call with nothing sent, since a class that has changed fails only when it is used. */
    @SuppressWarnings("FutureReturnValueIgnored") // Nothing is under way.
    private static void rehearse(ClientProxy proxy) {
        var calls = new ClientCalls(proxy, unsent -> new CompletableFuture<>());
        byte[] none = {};
        calls.replace(none, none, none);
        calls.set(none, none, 0);
        calls.execute(none, EntryRemovingProcessor.ENTRY_REMOVING_PROCESSOR);
        calls.addAll(List.of(none));
        calls.setTtl(none, 0);
        calls.putIfAbsent(none, none, 0);
        calls.readMany(0, 0, 1);
        calls.decodePage(RingbufferReadManyCodec.encodeResponse(0, List.of(), null, 0));
    }

    private <T> Future<T> send(ClientMessage request, Data partitionKey, Function<ClientMessage, T> decoder) {
        int partition = client.getClientPartitionService().getPartitionId(partitionKey);
        return new Answer<>(sender.apply(new ClientInvocation(client, request, proxy.getName(), partition)), decoder);
    }

    private Data toData(Object object) {
        return client.getSerializationService().toData(object);
    }

    private ReadResultSet<Object> decodePage(ClientMessage message) {
        var page = RingbufferReadManyCodec.decodeResponse(message);
        var result = new ReadResultSetImpl<Object, Object>(page.readCount, page.items, page.itemSeqs, page.nextSeq);
        result.setSerializationService(client.getSerializationService());
        return result;
    }

    /** Decodes on the thread that waits for it. */
    private record Answer<T>(Future<ClientMessage> response, Function<ClientMessage, T> decoder) implements Future<T> {

        @Override
        public T get() throws InterruptedException, ExecutionException {
            return decoder.apply(response.get());
        }

        @Override
        public T get(long timeout, TimeUnit unit) throws InterruptedException, ExecutionException, TimeoutException {
            return decoder.apply(response.get(timeout, unit));
        }

        @Override
        public boolean cancel(boolean interrupt) {
            return response.cancel(interrupt);
        }

        @Override
        public boolean isCancelled() {
            return response.isCancelled();
        }

        @Override
        public boolean isDone() {
            return response.isDone();
        }
    }
}
