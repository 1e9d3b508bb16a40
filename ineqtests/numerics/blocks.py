"""Work in pieces of bounded size.

A budget that sizes a block of random draws decides what a seed gives, so it must stay as it is.
"""

#: Arrays of so many numbers stay in the processor's cache, where they are fastest.
CACHE_BUDGET = 2**16
#: For steps that gain from long arrays: 16 MB, which is small beside any machine's memory.
MEMORY_BUDGET = 2**21


def block_slices(count: int, width: int = 1, budget: int = CACHE_BUDGET) -> list[slice]:
    """Split `count` items of `width` numbers each into runs of at most `budget` numbers."""
    step = max(1, budget // width)
    return [slice(start, min(start + step, count)) for start in range(0, count, step)]


def block_sizes(count: int, width: int = 1, budget: int = CACHE_BUDGET) -> list[int]:
    """Return the lengths of `block_slices`."""
    return [block.stop - block.start for block in block_slices(count, width, budget)]
