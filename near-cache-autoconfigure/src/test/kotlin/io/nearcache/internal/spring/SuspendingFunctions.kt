package io.nearcache.internal.spring

import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.reactive.asFlow
import kotlinx.coroutines.reactor.asFlux
import kotlinx.coroutines.reactor.awaitSingleOrNull
import kotlinx.coroutines.reactor.mono
import org.springframework.cache.annotation.CacheConfig
import org.springframework.cache.annotation.CacheEvict
import org.springframework.cache.annotation.CachePut
import org.springframework.cache.annotation.Cacheable
import reactor.core.publisher.Flux
import reactor.core.publisher.Mono

/** Cached `suspend` functions whose bodies the caller supplies. */
@CacheConfig(cacheNames = ["rows"])
open class SuspendingFunctions {

    @Cacheable(key = "#p0") open suspend fun plain(id: String, body: Mono<String>): String? = body.awaitSingleOrNull()

    @Cacheable(key = "#p0", sync = true)
    open suspend fun sync(id: String, body: Mono<String>): String? = body.awaitSingleOrNull()

    @Cacheable open suspend fun defaultKey(id: String): String = "loaded $id"

    @Cacheable(key = "#p0", cacheManager = "other")
    open suspend fun elsewhere(id: String, body: Mono<String>): String? = body.awaitSingleOrNull()

    @Cacheable(key = "#p0") open suspend fun flow(id: String, body: Flux<String>): Flow<String> = body.asFlow()

    @CachePut(key = "#p0") open suspend fun put(id: String, body: Mono<String>): String? = body.awaitSingleOrNull()

    @CacheEvict(key = "#p0")
    open suspend fun evict(id: String, body: Mono<String>) {
        body.awaitSingleOrNull()
    }

    @CacheEvict(key = "#p0") open suspend fun evictFlow(id: String, body: Flux<String>): Flow<String> = body.asFlow()
}

/** Calls those functions for a test in Java. As in WebFlux, a coroutine starts on the thread that subscribes. */
class SuspendingCalls(private val functions: SuspendingFunctions) {

    fun read(sync: Boolean, id: String, body: Mono<String>) = call {
        if (sync) functions.sync(id, body) else functions.plain(id, body)
    }

    fun defaultKey(id: String) = call { functions.defaultKey(id) }

    fun elsewhere(id: String, body: Mono<String>) = call { functions.elsewhere(id, body) }

    fun flow(id: String, body: Flux<String>) = collect { functions.flow(id, body) }

    fun put(id: String, body: Mono<String>) = call { functions.put(id, body) }

    fun evict(id: String, body: Mono<String>) = call {
        functions.evict(id, body)
        "done"
    }

    fun evictFlow(id: String, body: Flux<String>) = collect { functions.evictFlow(id, body) }

    private fun <T : Any> call(block: suspend () -> T?): Mono<T> = mono(Dispatchers.Unconfined) { block() }

    private fun collect(block: suspend () -> Flow<String>): Mono<List<String>> =
        call(block).flatMapMany { it.asFlux() }.collectList()
}
