"""The marker that shows the robot its home: finding it in a picture, and its page to print."""

from cmath import rect
from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from brainrover.config.shared import SharedConfig
from brainrover.core.messages import Image
from brainrover.vision.finding import Sighting
from brainrover.vision.lens import Lens

MARKER_M = 0.18  # the side of its black square, as printed

_ID, _CELLS = 7, 6
_PAGE_MM, _MARGIN_MM = (210, 279), 15  # it fits both A4 and Letter
_POINTS_A_MM = 72 / 25.4
_LINES = (
    "brainrover: home",
    "Print at 100%. The black square should be 18 cm wide; if it is not, set sweep.marker_m.",
    "Stand it upright on the floor, this edge at the top, by your chair and facing the room.",
)


@cache
def _detector() -> cv2.aruco.ArucoDetector:
    settings = cv2.aruco.DetectorParameters()
    settings.adaptiveThreshWinSizeMin, settings.adaptiveThreshWinSizeMax = 7, 17
    settings.minMarkerPerimeterRate = 0.12
    settings.minMarkerDistanceRate = 0.02  # or the page's own outline is taken in its place
    settings.polygonalApproxAccuracyRate = 0.06
    settings.perspectiveRemoveIgnoredMarginPerCell = 0.25
    settings.cornerRefinementMethod = cv2.aruco.CORNER_REFINE_SUBPIX
    markers = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_4X4_50)
    return cv2.aruco.ArucoDetector(markers, settings)


def marker_cells() -> NDArray[np.bool_]:
    """True for white, from the top left."""
    return np.asarray(_detector().getDictionary().generateImageMarker(_ID, _CELLS)) > 0


def find_marker(bgr: Image, config: SharedConfig, side_m: float = MARKER_M) -> Sighting | None:
    """Its distance comes from its height, which is the same from whatever side it is seen."""
    outlines, ids, _ = _detector().detectMarkers(cv2.cvtColor(bgr, cv2.COLOR_BGR2GRAY))
    if ids is None or _ID not in ids:
        return None
    corners = np.asarray(outlines[ids.ravel().tolist().index(_ID)][0], float)
    bearings_rad, rises = Lens(bgr, config).rays(*corners.T)
    rises = np.sort(rises)
    at = rect(2 * side_m / float(rises[2:].sum() - rises[:2].sum()), float(bearings_rad.mean()))
    shares = corners / bgr.shape[1::-1]
    (left, top), (right, bottom) = shares.min(axis=0).tolist(), shares.max(axis=0).tolist()
    return Sighting(at.real, at.imag, False, (left, top, right, bottom))


def marker_page() -> bytes:
    """A PDF file, which prints at its true size where a picture would not."""
    cell_mm, (width_mm, height_mm) = 1000 * MARKER_M / _CELLS, _PAGE_MM
    drawing = [f"{_POINTS_A_MM:.5f} 0 0 {_POINTS_A_MM:.5f} 0 0 cm"]
    for row, column in np.argwhere(~marker_cells()[::-1]):
        corner = f"{_MARGIN_MM + column * cell_mm:g} {_MARGIN_MM + row * cell_mm:g}"
        drawing.append(f"{corner} {cell_mm:g} {cell_mm:g} re")
    drawing.append("f")
    for index, line in enumerate(_LINES):
        place = f"{_MARGIN_MM} {height_mm - 25 - 9 * index}"
        drawing.append(f"BT /F {4.2 if index else 8} Tf {place} Td ({line}) Tj ET")
    stream = "\n".join(drawing)
    box = f"[0 0 {width_mm * _POINTS_A_MM:.1f} {height_mm * _POINTS_A_MM:.1f}]"
    objects = (
        "<< /Type /Catalog /Pages 2 0 R /ViewerPreferences << /PrintScaling /None >> >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        f"<< /Type /Page /Parent 2 0 R /MediaBox {box} /Contents 4 0 R "
        "/Resources << /Font << /F 5 0 R >> >> >>",
        f"<< /Length {len(stream)} >>\nstream\n{stream}\nendstream",
        "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>",
    )
    text, table = "%PDF-1.6\n", f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += f"{len(text):010} 00000 n \n"
        text += f"{number} 0 obj\n{body}\nendobj\n"
    trailer = (
        f"trailer\n<< /Size {len(objects) + 1} /Root 1 0 R >>\nstartxref\n{len(text)}\n%%EOF\n"
    )
    return (text + table + trailer).encode("ascii")
