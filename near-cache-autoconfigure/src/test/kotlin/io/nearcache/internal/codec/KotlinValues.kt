package io.nearcache.internal.codec

import java.io.Serializable

/** What Kotlin applications return. */
object KotlinValues {

    sealed interface State

    object Idle : State

    data object Done : State

    object Counter : State {
        var count = 0
        val listener = { count++ }
    }

    object Resolving : State, Serializable {
        private fun readResolve(): Any = Resolving
    }

    data class Failed(val reason: String) : State {
        companion object Factory
    }

    @JvmInline value class Id(val value: Long)

    data class Job(val id: Id, val state: State, val history: List<State>, val tags: Set<String> = emptySet())

    data class Greeting(val name: String) {
        val text by lazy { "Hello, $name" }
    }

    data class TransientGreeting(val name: String) {
        @delegate:Transient val text by lazy { "Hello, $name" }
    }

    fun describe(state: State) =
        when (state) {
            Idle -> "idle"
            Done -> "done"
            Counter -> "counting"
            Resolving -> "resolving"
            is Failed -> state.reason
        }

    fun job() = Job(Id(7), Idle, listOf(Done, Counter, Resolving, Failed("late")))

    fun singletons(): List<Any> =
        listOf(Idle, Done, Counter, Resolving, Failed, Unit, emptyList<Int>(), emptyMap<Int, Int>())

    fun plain(): List<Any> =
        listOf(
            job(),
            Greeting("Ada"),
            Id(1),
            1 to "a",
            Triple(1, 2L, null),
            1..5,
            7u,
            Result.success("a"),
            buildList { add(1) },
            buildMap { put("a", 1) },
            buildSet { add(1) },
            ArrayDeque(listOf(1, 2)),
            mapOf("a" to listOf(1)),
            intArrayOf(1, 2).asList(),
            kotlin.time.Duration.parse("1s"),
        )
}
