"""What a 540×540 camera would see of a board or a cube. It shares no code with the calibration or the tracker."""

import functools
from dataclasses import dataclass

import cv2
import numpy as np

NAMES = ("camera60", "camera180", "camera300")
SIDE_PX = 540
SQUARE_M = 0.04
HALF_CUBE_M = 0.0325
PLACES_M = {
    "pro": [(0.252, 0.246, 0.39), (0.003, -0.27, 0.46), (-0.25, 0.247, 0.385)],
    "edu": [(0.2, 0.117, 0.5), (0.002, -0.231, 0.49), (-0.198, 0.115, 0.505)],
}
# BGR of the faces at -x, -y, -z, and at +x, +y, +z.
FACES = np.array([[(200, 20, 200), (20, 200, 200), (200, 200, 20)], [(20, 20, 200), (20, 200, 20), (200, 20, 20)]])


def pose(rotation_vector=(0, 0, 0), position=(0, 0, 0)):
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = cv2.Rodrigues(np.array(rotation_vector, float))[0], position
    return matrix


@dataclass(frozen=True)
class Camera:
    place_m: tuple
    focal_px: float = 590
    center_px: tuple = (284, 262)

    @functools.cached_property
    def to_world(self):
        forward = -np.array(self.place_m) / np.linalg.norm(self.place_m)
        right = np.cross(forward, [0, 0, 1]) / np.hypot(*forward[:2])
        matrix = pose(position=self.place_m)
        matrix[:3, :3] = np.column_stack([right, np.cross(forward, right), forward])
        return matrix

    @functools.cached_property
    def rays(self):
        """Two by two for each pixel, through a barrel distortion."""
        samples = (np.arange(2 * SIDE_PX, dtype=np.float32) - 0.5) / 2
        x, y = np.meshgrid(*((samples - center) / self.focal_px for center in self.center_px))
        factor = np.ones_like(x)
        for _ in range(10):
            squared = (x * x + y * y) / factor**2
            factor = 1 - 0.24 * squared + 0.11 * squared**2
        return np.dstack([x / factor, y / factor, np.ones_like(x)])

    def board(self, board_to_camera, size=(5, 7), *, legacy=False, dictionary=cv2.aruco.DICT_APRILTAG_16h5):
        """The board's frame is at its centre, with z out of its face."""
        page = _page(size, legacy, dictionary)
        px_per_m = 160 / SQUARE_M
        to_page = [[px_per_m, 0, page.shape[1] / 2 - 0.5], [0, -px_per_m, page.shape[0] / 2 - 0.5], [0, 0, 1]]
        places = cv2.transform(self.rays, to_page @ np.linalg.inv(board_to_camera[:3, [0, 1, 3]]))
        column, row = (places[..., axis] / places[..., 2] for axis in (0, 1))
        return _expose(cv2.cvtColor(cv2.remap(page, column, row, cv2.INTER_LINEAR, borderValue=90), cv2.COLOR_GRAY2BGR))

    def board_on_table(self, yaw_rad=0.0, height_m=0.0, **board):
        return self.board(np.linalg.inv(self.to_world) @ pose((0, 0, yaw_rad), (0, 0, height_m)), **board)

    def cube(self, cube_to_world):
        to_cube = np.linalg.inv(cube_to_world) @ self.to_world
        rays = cv2.transform(self.rays, to_cube[:3, :3]) + 1e-12
        entries, exits = ((side * np.sign(rays) * HALF_CUBE_M - to_cube[:3, 3]) / rays for side in (-1, 1))
        axis = entries.argmax(-1)
        colors = FACES[(to_cube[:3, 3] > 0).astype(int)[axis], axis]
        return _expose(np.where((entries.max(-1) < exits.min(-1))[..., None], colors, 90).astype(np.uint8))


def rig(robot):
    lenses = [(590, (284, 262)), (583, (262, 279)), (596, (275, 271))]
    return [Camera(place, *lens) for place, lens in zip(PLACES_M[robot], lenses, strict=True)]


def held_poses(count, seed):
    """A board in someone's hand, in the camera's frame."""
    rng = np.random.default_rng(seed)
    for index in range(count):
        around = 2.4 * index
        tilt = 0.6 * np.array([np.cos(1.7 * around), np.sin(1.7 * around), 0])
        place = (0.085 * np.cos(around), 0.085 * np.sin(around), rng.uniform(0.38, 0.46))
        yield pose(tilt, place) @ pose((np.pi, 0, 0)) @ pose((0, 0, rng.uniform(-np.pi, np.pi)))


def write_views(folder, cameras, *, count=10, seed=0, yaw_rad=0.0, height_m=0.0, **board):
    for index, (name, camera) in enumerate(zip(NAMES, cameras, strict=True)):
        (folder / name).mkdir(parents=True)
        for number, held in enumerate(held_poses(count, [seed, index])):
            cv2.imwrite(str(folder / name / f"{number:02}.png"), camera.board(held, **board))
        cv2.imwrite(str(folder / f"{name}.png"), camera.board_on_table(yaw_rad, height_m, **board))
    return folder


def bayer(bgr):
    raw = bgr[..., 1].copy()
    raw[::2, ::2], raw[1::2, 1::2] = bgr[::2, ::2, 2], bgr[1::2, 1::2, 0]
    return raw


@functools.cache
def _page(size, legacy, dictionary):
    board = cv2.aruco.CharucoBoard(size, SQUARE_M, 0.03, cv2.aruco.getPredefinedDictionary(dictionary))
    board.setLegacyPattern(legacy)
    page = np.pad(board.generateImage((160 * size[0], 160 * size[1])), 40, constant_values=255)
    return cv2.GaussianBlur(page // 4 * 3 + 25, (0, 0), 1)


@functools.cache
def _noise():
    return np.random.default_rng(0).normal(0, 2, (SIDE_PX, SIDE_PX, 3)).astype(np.float32)


def _expose(samples):
    picture = cv2.GaussianBlur(cv2.resize(samples, (SIDE_PX, SIDE_PX), interpolation=cv2.INTER_AREA), (0, 0), 0.6)
    return np.clip(picture + _noise(), 0, 255).round().astype(np.uint8)
