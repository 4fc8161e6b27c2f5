"""A population's genomes in one flat array, and their variation by UMAD."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Self

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.ranges import joined_ranges, running_totals
from dalex_cli.domains.synthesis.language.genes import GenePool
from dalex_cli.domains.synthesis.language.limits import MAX_GENES


@dataclass(frozen=True)
class Genomes:
    """Genome `i` is `genes[bounds[i] : bounds[i + 1]]`."""

    genes: NDArray[np.int64]
    bounds: NDArray[np.int64]

    @classmethod
    def from_lists(cls, genomes: Sequence[Sequence[int]]) -> Self:
        """The given genomes, end to end."""
        genes = np.fromiter(chain.from_iterable(genomes), dtype=np.int64)
        return cls(genes, running_totals(np.array([len(genome) for genome in genomes])))

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def __getitem__(self, index: int) -> list[int]:
        return self.genes[self.bounds[index] : self.bounds[index + 1]].tolist()

    @property
    def lengths(self) -> NDArray[np.int64]:
        """The number of genes in each genome."""
        return np.diff(self.bounds)


def random_genomes(
    pool: GenePool, count: int, *, shortest: int, longest: int, rng: np.random.Generator
) -> Genomes:
    """`count` genomes, their lengths uniform from `shortest` to `longest`."""
    bounds = running_totals(rng.integers(shortest, longest, count, endpoint=True))
    return Genomes(pool.draw(bounds[-1], rng), bounds)


def umad(
    genomes: Genomes,
    parents: NDArray[np.intp],
    pool: GenePool,
    *,
    addition_rate: float,
    rng: np.random.Generator,
) -> Genomes:
    """A child of each parent, by uniform mutation with size-neutral addition and deletion.

    A gene may be added before each gene and at the end; then any gene may be deleted.
    """
    survival = 1 / (1 + addition_rate)
    # A site is a parent's gene, or the end of its genome.
    site_counts = genomes.lengths[parents] + 1
    sites = running_totals(site_counts)
    sources = joined_ranges(genomes.bounds[parents], site_counts)
    added = rng.random(sites[-1]) < addition_rate * survival
    kept = rng.random(sites[-1]) < survival
    kept[sites[1:] - 1] = False

    places = running_totals(added.astype(np.int64) + kept)
    genes = np.empty(places[-1], dtype=np.int64)
    genes[places[:-1][added]] = pool.draw(int(added.sum()), rng)
    genes[places[1:][kept] - 1] = genomes.genes[sources[kept]]
    return _cut_to_limit(Genomes(genes, places[sites]))


def _cut_to_limit(genomes: Genomes) -> Genomes:
    if genomes.lengths.max() <= MAX_GENES:
        return genomes
    return Genomes.from_lists([genomes[index][:MAX_GENES] for index in range(len(genomes))])
