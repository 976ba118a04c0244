package io.nearcache.internal.codec

/** Keys as the Kotlin compiler writes them. */
object KotlinKeys {

    data class Search(val text: String?, val page: Int, val weight: Double, val limit: Long?) {
        val words by lazy { text.orEmpty().split(" ") }
        var visits = 0
    }

    @JvmInline value class Sku(val code: String)

    data class Stock(val sku: Sku, val spare: Sku?, val count: UInt)

    class Written(val id: Long, val note: String) {
        override fun equals(other: Any?): Boolean {
            if (this === other) return true
            if (javaClass != other?.javaClass) return false
            other as Written
            return id == other.id
        }

        override fun hashCode() = id.hashCode()
    }

    class Lazily(val text: String) {
        val length by lazy { text.length }
    }

    sealed interface Scope {
        object All : Scope

        data object Mine : Scope

        companion object
    }

    @JvmStatic
    fun shared(): List<Any> =
        listOf(
            Search("a b", 1, 0.0, null),
            Search("a b", 1, 0.0, null).apply { visits = words.size },
            Search("a b", 1, -0.0, null),
            Search(null, 1, Double.NaN, 1),
            Sku("a"),
            Sku("b"),
            Stock(Sku("a"), null, 1u),
            Stock(Sku("a"), Sku("a"), 1u),
            Written(1, "a"),
            Written(1, "b"),
            Written(2, "a"),
            Scope.All,
            Scope.Mine,
            Scope,
            Unit,
            "a" to 1,
            Triple(1, 2, 3),
            emptyList<Int>(),
            ArrayList<Int>(),
            buildList { add(1) },
            listOf(1),
            buildMap { put("a", 1) },
            mapOf("a" to 1),
        )

    @JvmStatic fun local(): List<Any> = listOf(Lazily("a"), 1..2, 1..3, { 1 })
}
