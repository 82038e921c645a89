"""Which strands there are, and which of them touch. A ring is one such arrangement."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .bundle import Bundle, modulo, phases


class Contact(NamedTuple):
    first: int
    second: int
    share: float = 1.0  # of a full lateral bond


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


def strands_of(bundle: Bundle) -> Strands:
    """A ring: each strand touches the next, and the last the first. A lone strand touches none."""
    n = bundle.n
    theta_l, theta_f = (tuple(np.full(n, theta).tolist()) for theta in (bundle.theta_l, bundle.theta_f))
    contacts = tuple(Contact(i, (i + 1) % n) for i in range(n)) if n > 1 else ()
    return Strands(tuple(phases(bundle)), theta_l, theta_f, (0,) * n, contacts)


def side_by_side(one: Strands, copies: int, d: float) -> Strands:
    """So many copies under one wall, without bonds between them. Each stands a little higher than the one before."""
    n, all_copies = one.n, range(copies)
    offsets = [phase + copy * d / (copies * n) for copy in all_copies for phase in one.phases]
    contacts = [Contact(i + copy * n, j + copy * n, share) for copy in all_copies for i, j, share in one.contacts]
    membership = tuple(copy for copy in all_copies for _ in range(n))
    return Strands(tuple(modulo(offsets, d)), one.theta_l * copies, one.theta_f * copies, membership, tuple(contacts))
