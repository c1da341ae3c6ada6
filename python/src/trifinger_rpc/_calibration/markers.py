"""Finds markers in an image, and tells from their neighbours which board they are on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from .._arguments import FloatArray
from ..images import Image
from .board import DICTIONARY, MARKER_SHARE, PATTERNS, Pattern

MARKER_CORNERS = MARKER_SHARE / 2 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
"""In squares from the marker's centre, in OpenCV's order."""

_WORKING_SIDE_PX = 540
_NEIGHBOUR_TOLERANCE = 0.35  # In squares.
_OTHER_DICTIONARIES = (
    *(f"DICT_{bits}X{bits}_1000" for bits in (4, 5, 6, 7)),
    *(f"DICT_APRILTAG_{family}" for family in ("25h9", "36h11")),
    "DICT_ARUCO_ORIGINAL",
)


@dataclass(frozen=True, eq=False)
class Marker:
    number: int
    corners_px: FloatArray

    def offsets(self, points_px: FloatArray) -> FloatArray:
        """Where points near the marker lie on the board, in squares from its centre."""
        center_px = self.corners_px.mean(0)
        axes_px = np.linalg.lstsq(MARKER_CORNERS, self.corners_px - center_px, rcond=None)[0]
        return np.asarray((points_px - center_px) @ np.linalg.pinv(axes_px))


@dataclass(frozen=True)
class Link:
    """Two markers whose squares touch at a corner. A chance pattern that reads as a marker has no such neighbour."""

    upper: Marker
    lower: Marker
    step: int
    """How many columns the lower one is to the right: 1 or -1."""

    def fits(self, pattern: Pattern) -> bool:
        column, row = pattern.square_of(self.upper.number)
        return pattern.square_of(self.lower.number) == (column + self.step, row + 1)


def find_links(grey: Image, dictionary: cv2.aruco.Dictionary = DICTIONARY) -> list[Link]:
    markers = _find_markers(grey, dictionary)
    centers_px = np.array([marker.corners_px.mean(0) for marker in markers])
    return [
        Link(upper, lower, int(np.sign(right)))
        for upper in markers
        for lower, (right, down) in zip(markers, upper.offsets(centers_px), strict=True)
        if max(abs(abs(right) - 1), abs(down - 1)) < _NEIGHBOUR_TOLERANCE
    ]


def best_patterns(links: Sequence[Link]) -> list[Pattern]:
    """Those that most links fit. There are several if too little of the board shows, and none if it is no ChArUco."""
    votes = {pattern: sum(link.fits(pattern) for link in links) for pattern in PATTERNS}
    most = max(votes.values())
    return [pattern for pattern in PATTERNS if votes[pattern] == most > len(links) / 2]


def other_dictionary(grey: Image) -> str | None:
    """The name of the markers in view, if they are of another family."""
    for name in _OTHER_DICTIONARIES:
        if len(find_links(grey, cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, name)))) >= 4:
            return name.removesuffix("_1000")
    return None


def _find_markers(grey: Image, dictionary: cv2.aruco.Dictionary) -> list[Marker]:
    parameters = cv2.aruco.DetectorParameters()
    # The default differs between versions, and the later one takes a marker and its white square for one shape.
    parameters.minMarkerDistanceRate = 0.03
    detector = cv2.aruco.ArucoDetector(dictionary, parameters)
    markers: list[Marker] = []
    for scale, image in _versions(grey):
        quads, numbers, _ = detector.detectMarkers(image)
        for quad, number in zip(quads, np.ravel(numbers) if quads else (), strict=True):
            corners_px = (np.asarray(quad, np.float64).reshape(4, 2) + 0.5) / scale - 0.5
            center_px = corners_px.mean(0)
            same = (marker for marker in markers if marker.number == number)
            if all(np.abs(marker.offsets(center_px)).max() > 0.5 for marker in same):
                markers.append(Marker(int(number), corners_px))
    return markers


def _versions(grey: Image) -> Iterator[tuple[float, Image]]:
    """The image at a standard size, then enlarged and sharpened, for markers that are small or blurred."""
    for enlargement in (1, 2):
        scale = enlargement * _WORKING_SIDE_PX / min(grey.shape)
        method = cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC
        image = cv2.resize(grey, None, fx=scale, fy=scale, interpolation=method)
        if enlargement > 1:
            image = cv2.addWeighted(image, 2.5, cv2.GaussianBlur(image, (0, 0), 4), -1.5, 0)
        yield scale, np.asarray(image)
