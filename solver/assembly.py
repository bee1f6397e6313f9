"""Adding element matrices straight into the sparse matrix of the free unknowns, whose pattern is found once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from cimenta.model.arrays import Floats, Indices
from cimenta.solver.kernels import compiled, inlined
from cimenta.solver.threads import in_parallel


@dataclass(frozen=True)
class Block:
    """Element matrices (element, row, column), with the unknowns of their rows and columns."""

    rows: Indices
    columns: Indices
    matrices: Floats


def gathered(unknowns: Indices, values: Floats, count: int) -> Floats:
    """Element vectors summed into one vector over all unknowns."""
    return np.bincount(unknowns.ravel(), values.ravel(), count).astype(float, copy=False)


class Assembler:
    """Builds Tᵀ K T, where T spreads the free unknowns over all. `couplings` has each block's rows and columns."""

    def __init__(self, spread: sparse.csr_array, couplings: Sequence[tuple[Indices, Indices]]) -> None:
        self._spread = (spread.indptr.astype(np.int32), spread.indices.astype(np.int32), spread.data)
        reach = sparse.csr_array(spread != 0)
        rows, columns = (sparse.vstack([_incidence(pair[side], reach) for pair in couplings]) for side in (0, 1))
        owners, members = rows.T.tocsr(), sparse.csr_array(columns)
        tables = [each.astype(np.int32) for each in (owners.indptr, owners.indices, members.indptr, members.indices)]
        sizes, indices, twins = zip(*in_parallel(_pattern, spread.shape[1], *tables, grain=5000), strict=True)
        self._indptr, self._indices = np.cumsum(np.concatenate([[0], *sizes])).astype(np.int32), np.concatenate(indices)
        self._twins = np.concatenate(twins)

    def matrix(self, blocks: Iterable[Block]) -> sparse.csr_array:
        data, size = np.zeros(len(self._indices)), len(self._indptr) - 1
        for block in blocks:
            rows, columns = (np.ascontiguousarray(table, dtype=np.int32) for table in (block.rows, block.columns))
            matrices = np.require(block.matrices, float, ["C", "W"])
            arguments = (rows, columns, matrices, self._spread, (self._indptr, self._indices, self._twins), data)
            in_parallel(_scatter, size, *arguments, grain=2000 if matrices.size > 2e5 else size + 1)
        return sparse.csr_array((data, self._indices, self._indptr), shape=(size, size))


def _incidence(unknowns: Indices, reach: sparse.csr_array) -> sparse.csr_array:
    count, width = unknowns.shape
    table = (np.ones(unknowns.size, dtype=bool), unknowns.ravel(), width * np.arange(count + 1, dtype=np.int32))
    return sparse.csr_array(table, shape=(count, reach.shape[0])) @ reach


@compiled
def _pattern(
    start: int, stop: int, begins: Indices, elements: Indices, firsts: Indices, unknowns: Indices
) -> tuple[Indices, Indices, Indices]:
    """The length, the sorted columns and the first twin of some rows, from their elements and the columns of those."""
    twins = np.arange(start, stop).astype(np.int32)
    sizes, seen = np.zeros(stop - start, np.int64), np.full(len(begins), -1, np.int32)
    columns, end = np.empty(100 * len(sizes) + len(begins), np.int32), 0
    for row in range(start, stop):
        if end + len(begins) > len(columns):
            columns = np.concatenate((columns, np.empty(len(columns) // 2 + len(begins), np.int32)))
        own, first = elements[begins[row] : begins[row + 1]], end
        if row > start and np.array_equal(own, elements[begins[row - 1] : begins[row]]):  # the same node
            twins[row - start] = twins[row - start - 1]
            for k in range(first - sizes[row - start - 1], first):
                columns[end] = columns[k]
                end += 1
        else:
            for element in own:
                for column in unknowns[firsts[element] : firsts[element + 1]]:
                    if seen[column] != row:
                        seen[column], columns[end] = row, column
                        end += 1
            columns[first:end].sort()
        sizes[row - start] = end - first
    return sizes, columns[:end], twins


@compiled
def _scatter(
    start: int, stop: int, rows: Indices, columns: Indices, matrices: Floats, spread: Any, pattern: Any, data: Floats
) -> None:
    """Each thread owns interleaved bands of rows, so that no two write to one entry.

    The rows of a node have the same columns, so an element's places in them are looked up once, for the first `twin`.
    """
    begins, leaders, factors = spread
    indptr, indices, twins = pattern
    size, most = len(twins), 0
    for e in range(len(rows)):
        most = max(most, _spread_size(rows[e], begins), _spread_size(columns[e], begins))
    local, targets, weights = np.empty(most, np.uint32), np.empty(most, np.uint32), np.empty(most)
    place, offsets = np.empty(size, np.uint32), np.empty((most, most), np.uint32)
    met_in, slots = np.full(size, -1, np.int32), np.empty(size, np.int32)
    for e in range(len(rows)):
        count = used = 0
        for j, column in enumerate(columns[e]):
            for k in range(begins[column], begins[column + 1]):
                local[count], targets[count], weights[count] = j, leaders[k], factors[k]
                count += 1
        for i, unknown in enumerate(rows[e]):
            for k in range(begins[unknown], begins[unknown + 1]):
                row, factor = leaders[k], factors[k]
                twin, first = twins[row], np.uint64(indptr[row])
                if not start <= ((twin >> 5) & 31) * size >> 5 < stop:
                    continue
                if met_in[twin] != e:
                    met_in[twin], slots[twin] = e, used
                    for entry in range(first, np.uint64(indptr[row + 1])):
                        place[np.uint64(indices[entry])] = entry - first
                    for c in range(count):
                        offsets[used, c] = place[targets[c]]
                    used += 1
                slot = np.uint64(slots[twin])
                for c in range(count):
                    data[first + offsets[slot, c]] += factor * weights[c] * matrices[e, i, local[c]]


@inlined
def _spread_size(unknowns: Indices, begins: Indices) -> int:
    count = 0
    for unknown in unknowns:
        count += begins[unknown + 1] - begins[unknown]
    return count
