package io.nearcache.internal.remote;

import com.hazelcast.client.impl.clientside.HazelcastClientInstanceImpl;
import com.hazelcast.client.impl.protocol.ClientMessage;
import com.hazelcast.client.impl.protocol.codec.RingbufferReadManyCodec;
import com.hazelcast.client.impl.proxy.ClientRingbufferProxy;
import com.hazelcast.client.impl.spi.impl.ClientInvocation;
import com.hazelcast.ringbuffer.ReadResultSet;
import com.hazelcast.ringbuffer.Ringbuffer;
import com.hazelcast.ringbuffer.impl.ReadResultSetImpl;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * A client's {@code readManyAsync}, less its callback. Hazelcast runs that in the common pool, or on two cores in a new
 * thread for each read, which costs more than the read. This takes classes outside Hazelcast's API.
 */
final class ClientRingReads {

    private ClientRingReads() {}

    /** Tells, by a trial read, whether the buffer is a client's and those classes are as we know them. */
    static boolean work(Ringbuffer<Object> buffer) {
        try {
            if (!(buffer instanceof ClientRingbufferProxy)) {
                return false;
            }
            begin(buffer, 0, 0, 1).get();
            return true;
        } catch (LinkageError | ClassCastException otherVersion) {
            return false;
        } catch (ExecutionException e) {
            throw new CompletionException(e.getCause());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CompletionException(e);
        }
    }

    static Future<ReadResultSet<Object>> begin(Ringbuffer<Object> buffer, long from, int minItems, int maxItems) {
        var client = (HazelcastClientInstanceImpl)
                ((ClientRingbufferProxy<?>) buffer).getContext().getHazelcastInstance();
        int partition = client.getClientPartitionService().getPartitionId(buffer.getPartitionKey());
        ClientMessage request = RingbufferReadManyCodec.encodeRequest(buffer.getName(), from, minItems, maxItems, null);
        return new Answer(client, new ClientInvocation(client, request, buffer.getName(), partition).invoke());
    }

    /** Decodes on the thread that waits for it. */
    private record Answer(HazelcastClientInstanceImpl client, Future<ClientMessage> response)
            implements Future<ReadResultSet<Object>> {

        @Override
        public ReadResultSet<Object> get() throws InterruptedException, ExecutionException {
            return decode(response.get());
        }

        @Override
        public ReadResultSet<Object> get(long timeout, TimeUnit unit)
                throws InterruptedException, ExecutionException, TimeoutException {
            return decode(response.get(timeout, unit));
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

        private ReadResultSet<Object> decode(ClientMessage message) {
            var page = RingbufferReadManyCodec.decodeResponse(message);
            var result = new ReadResultSetImpl<Object, Object>(page.readCount, page.items, page.itemSeqs, page.nextSeq);
            result.setSerializationService(client.getSerializationService());
            return result;
        }
    }
}
