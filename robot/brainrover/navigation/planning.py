"""Ways across a floor: how far each cell of a grid is from a goal. Points are complex numbers."""

from collections.abc import Iterator

import cv2
import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
Cells = NDArray[np.float32]

FAR = 1e4
_CROSS, _SQUARE = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3)), np.ones((3, 3), np.uint8)
_ROUNDS_AT_ONCE = 40


class Grid:
    def __init__(self, around: Points, margin_m: float, cell_m: float) -> None:
        self.cell_m = cell_m
        self._corner = complex(around.real.min() - margin_m, around.imag.min() - margin_m)
        sizes_m = np.ptp(around.imag) + 2 * margin_m, np.ptp(around.real) + 2 * margin_m
        self.shape = int(sizes_m[0] / cell_m) + 1, int(sizes_m[1] / cell_m) + 1

    def cells(self, points: Points | complex) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Rows and columns. A point beyond the grid is put on its edge."""
        at = (np.asarray(points) - self._corner) / self.cell_m
        rows, columns = self.shape
        return at.imag.clip(0, rows - 1).astype(np.intp), at.real.clip(0, columns - 1).astype(
            np.intp
        )

    def distances_m(self, points: Points) -> Cells:
        """From each cell straight to the nearest of these points."""
        empty = np.ones(self.shape, np.uint8)
        empty[self.cells(points)] = 0
        cells = cv2.distanceTransform(empty, cv2.DIST_L2, cv2.DIST_MASK_5)
        return np.asarray(np.minimum(cells, FAR) * self.cell_m, np.float32)

    def spread(self, goal: Points | complex, costs: Cells) -> Iterator[Cells | None]:
        """The cost from each cell to the goal, where `costs` is that of a metre in each cell.

        It yields None every few milliseconds, so that a tick stays short, and then the answer.
        """
        straight = costs.astype(np.float32) * np.float32(self.cell_m)
        aslant = straight * np.float32(2**0.5)
        to_go = np.full(self.shape, FAR, np.float32)
        to_go[self.cells(goal)] = 0
        while True:
            before = to_go.copy()
            for _ in range(_ROUNDS_AT_ONCE):
                np.minimum(to_go, cv2.erode(to_go, _CROSS) + straight, out=to_go)
                np.minimum(to_go, cv2.erode(to_go, _SQUARE) + aslant, out=to_go)
            if np.array_equal(before, to_go):
                yield to_go
                return
            yield None

    def descend(self, to_go: Cells, start: complex, steps: int) -> Points:
        """The middles of the next cells on the cheapest way, from the one at `start`."""
        row, column = map(int, self.cells(start))
        way = [complex(column, row)]
        for _ in range(steps):
            top, left = max(row - 1, 0), max(column - 1, 0)
            around = to_go[top : row + 2, left : column + 2]
            down, across = divmod(int(around.argmin()), around.shape[1])
            row, column = top + down, left + across
            way.append(complex(column, row))
        return self._corner + self.cell_m * (np.array(way) + 0.5 + 0.5j)
