"""All the strands under one wall, of every copy of a bundle, and which of them touch. The engines read this."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .bundle import Bundle, contacts_of, modulo, phases
from .contacts import Contact


class Strands(NamedTuple):
    """Each tuple but `contacts` has an entry for each strand."""

    phases: tuple[float, ...]  # its offset modulo d, in nm
    theta_l: tuple[float, ...]
    theta_f: tuple[float, ...]
    copies: tuple[int, ...]  # which copy of the bundle it belongs to
    contacts: tuple[Contact, ...]

    @property
    def n(self) -> int:
        return len(self.phases)

    def sides(self) -> list[Contact]:
        """Each contact twice: as its first strand sees it, and as its second does."""
        return [*self.contacts, *(Contact(second, first, share) for first, second, share in self.contacts)]

    def pieces(self) -> NDArray[np.int64]:
        """For each strand, the number of its piece. A piece is a connected set of strands, such as one microtubule."""
        labels = np.arange(self.n)
        for first, second, _ in self.contacts:
            labels[labels == labels[second]] = labels[first]
        return np.unique(labels, return_inverse=True)[1]


@lru_cache(maxsize=64)
def strands_of(bundle: Bundle) -> Strands:
    """Each copy stands a little higher than the one before. A contact with a share of 0 is none."""
    n, copies = bundle.n, range(bundle.copies)
    offsets = [phase + copy * bundle.d / bundle.strand_count for copy in copies for phase in phases(bundle)]
    theta_l, theta_f = (tuple(np.full(n, theta).tolist()) * bundle.copies for theta in (bundle.theta_l, bundle.theta_f))
    contacts = [Contact(i + copy * n, j + copy * n, s) for copy in copies for i, j, s in contacts_of(bundle) if s > 0]
    membership = tuple(copy for copy in copies for _ in range(n))
    return Strands(tuple(modulo(offsets, bundle.d)), theta_l, theta_f, membership, tuple(contacts))
