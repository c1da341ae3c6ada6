import json
import re
import shutil
import subprocess
from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose
from photographs import HALF_CUBE_M, NAMES, PLACES_M, held_poses, pose, rig, write_views
from PIL import Image
from support import ROOT, reference, run_module

from trifinger_rpc import calibrate as command
from trifinger_rpc._calibration.board import DICTIONARY, Board, Pattern
from trifinger_rpc._calibration.capture import capture
from trifinger_rpc._calibration.overlay import WALLS_M

PRO = rig("pro")
BLANK = np.full((540, 540, 3), 90, np.uint8)


@pytest.fixture(scope="module")
def sound_views(tmp_path_factory):
    return write_views(tmp_path_factory.mktemp("views"), PRO, count=8)


@pytest.fixture
def views(sound_views, tmp_path):
    return shutil.copytree(sound_views, tmp_path / "views")


@pytest.fixture
def calibrate(tmp_path, monkeypatch, capsys):
    def calibrate(*arguments):
        output, error = tmp_path / "out", ""
        monkeypatch.setattr("sys.argv", ["calibrate", *map(str, arguments), "-o", str(output)])
        try:
            command.main()
        except SystemExit as ended:
            error = str(ended.code)
            assert not output.exists()
        printed = capsys.readouterr()
        return SimpleNamespace(output=output, error=error, report=printed.out, warnings=printed.err)

    return calibrate


def matrices(folder, name):
    text = (folder / f"{name}_cropped_and_downsampled.yml").read_text(encoding="utf-8")
    lens, distortion, transform = (np.array(json.loads(data)) for data in re.findall(r"data: (.*)", text))
    return lens.reshape(3, 3), distortion, transform.reshape(4, 4)


def places_m(folder):
    return np.array([np.linalg.inv(matrices(folder, name)[2])[:3, 3] for name in NAMES])


def save(path, picture):
    assert cv2.imwrite(str(path), picture)


def fill(folder, pictures):
    shutil.rmtree(folder)
    folder.mkdir()
    for number, picture in enumerate(pictures):
        save(folder / f"{number}.png", picture)


@pytest.mark.parametrize("blur_px", [0, 1.5])
def test_real_views_give_opencvs_lens_and_places(tmp_path, calibrate, blur_px):
    real = reference("real-images/board")
    for name in NAMES:
        shutil.copytree(real / "lens", tmp_path / name, copy_function=shutil.copyfile)
        shutil.copy(real / f"table/{name}.png", tmp_path)
        for path in (tmp_path / name).iterdir() if blur_px else ():
            save(path, cv2.GaussianBlur(cv2.imread(str(path)), (0, 0), blur_px))
    result = calibrate(tmp_path, "--board", "5x7")
    assert (result.error, result.warnings) == ("", "")
    assert 2 * matrices(result.output, "camera60")[0][0, 0] == pytest.approx(589, rel=0.003)
    x, y, z = places_m(result.output).T
    assert_allclose([np.hypot(x, y), z], [[0.352, 0.276, 0.352], [0.347, 0.397, 0.322]], atol=0.002)
    assert_allclose(np.degrees(np.arctan2(y, x)), [45, -90, 135], atol=2)


@pytest.mark.parametrize(
    ("robot", "board"),
    [("pro", {"yaw_rad": np.pi / 2}), ("edu", {"size": (5, 10), "legacy": True, "yaw_rad": np.pi})],
)
def test_the_tracker_finds_a_cube_to_2_mm_with_the_calibration(tmp_path, calibrate, robot, board):
    cameras = rig(robot)
    views = write_views(tmp_path / "views", cameras, seed=1, height_m=0.004, **board)
    result = calibrate(views, "--robot", robot, "--board-height-m", 0.004)
    assert (result.error, result.warnings) == ("", "")
    assert_allclose(places_m(result.output), PLACES_M[robot], atol=0.001)
    assert_allclose(matrices(result.output, "camera60")[0][:2, 2], [141.75, 130.75], atol=0.5)

    # The ring is drawn where the true camera sees the foot of the wall.
    rows, columns = np.nonzero((cv2.imread(str(result.output / "camera60_arena.png")) == (255, 0, 255)).all(-1))
    rays = cameras[0].rays[2 * rows, 2 * columns] @ cameras[0].to_world[:3, :3].T
    on_table = cameras[0].place_m - rays * cameras[0].place_m[2] / rays[:, 2:]
    assert len(rows) > 500
    assert_allclose(np.linalg.norm(on_table, axis=1), {"pro": 0.195, "edu": 0.242}[robot], atol=0.004)

    for position in [(0.09, -0.06, HALF_CUBE_M), (-0.05, 0.08, 0.09)]:
        stills = [tmp_path / f"{name}.png" for name in NAMES]
        for path, camera in zip(stills, cameras, strict=True):
            save(path, camera.cube(pose((0, 0, 0.4), position)))
        tracked = run_module("trifinger_rpc", "track", "--camera-calibration", result.output, *stills)
        assert np.linalg.norm(np.subtract(json.loads(tracked.stdout)["position"], position)) < 0.002


@pytest.mark.parametrize("size", [(5, 7), (5, 10), (6, 8), (8, 5)])
@pytest.mark.parametrize("legacy", [False, True])
def test_markers_are_where_opencv_draws_them(size, legacy):
    board = cv2.aruco.CharucoBoard(size, 1, 0.75, DICTIONARY)
    board.setLegacyPattern(legacy)
    pattern = Pattern(size[0], starts_white=legacy and size[1] % 2 == 0)
    squares = [tuple(np.reshape(corners, (4, 3))[0, :2].astype(int)) for corners in board.getObjPoints()]
    assert [pattern.square_of(number) for number in range(len(squares))] == squares


@pytest.mark.parametrize("robot", WALLS_M)
def test_the_drawn_walls_are_the_servers(robot):
    module = (ROOT / "dist/src/robot/scene.js").as_uri()
    script = f"""
        const {{ sceneFor }} = await import("{module}");
        console.log(JSON.stringify(sceneFor({{ robotModel: "{robot}" }}, "none").arena.barrierProfile));
    """
    profile = json.loads(subprocess.check_output(["node", "--input-type=module", "-e", script]))
    assert tuple((ring["radiusM"], ring["heightM"]) for ring in profile) == WALLS_M[robot]


def one_pose(views):
    fill(views / "camera60", [PRO[0].board_on_table()] * 10)


def one_tilt(views):
    poses = [pose((np.pi, 0, 0), (x, y, 0.45)) for x in (-0.06, 0, 0.06) for y in (-0.04, 0, 0.04)]
    fill(views / "camera60", map(PRO[0].board, poses))


def swapped(views):
    for old, new in (("60", "0"), ("300", "60"), ("0", "300")):
        for suffix in ("", ".png"):
            (views / f"camera{old}{suffix}").rename(views / f"camera{new}{suffix}")


def stray(name, **board):
    return lambda views: save(views / name, PRO[0].board_on_table(**board))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda views: save(views / "camera180.png", BLANK), "camera180.png: no board is in view"),
        (lambda views: (views / "camera180.png").write_text("no"), "camera180.png: is damaged"),
        (lambda views: (views / "camera300.png").unlink(), "camera300.png: is missing"),
        (lambda views: shutil.rmtree(views / "camera300"), "camera300: is missing"),
        (lambda views: fill(views / "camera60", []), "camera60: holds no images"),
        (lambda views: fill(views / "camera60", map(PRO[0].board, held_poses(3, 0))), "camera60: too few views"),
        (lambda views: save(views / "camera60/03.png", BLANK[:400]), "03.png: is 540×400 px, but most views are"),
        (one_pose, "camera60: the views are too similar"),
        (one_tilt, "camera60: the views are too similar"),
        (swapped, "swapped or repeated"),
        (stray("camera60/x.png", size=(5, 10)), "x.png: shows another board than 5x7"),
        (stray("camera60.png", size=(7, 5)), "camera60.png: shows another board than 5x7"),
        (stray("camera60.png", dictionary=cv2.aruco.DICT_5X5_100), "camera60.png: .* markers of DICT_5X5"),
    ],
)
def test_bad_views_are_refused_by_file_and_cause(views, calibrate, spoil, message):
    spoil(views)
    assert re.search(message, calibrate(views, "--board", "5x7").error)


@pytest.mark.parametrize("board", ["5x10", "7x5", "5x6"])
def test_the_wrong_board_is_refused_with_the_right_one(sound_views, calibrate, board):
    assert re.search(
        r"camera\S+png: shows another board .* --board 5x7", calibrate(sound_views, "--board", board).error
    )


def test_spoilt_views_are_named_and_left_out(views, calibrate):
    save(views / "camera60/blank.png", BLANK)
    (views / "camera60/empty.jpg").touch()
    (views / "camera60/._01.png").write_text("a file manager's")
    rows, columns = np.mgrid[:540, :540].astype(np.float32)
    bent = cv2.remap(PRO[0].board_on_table(), columns + 5 * np.sin(rows / 30), rows, cv2.INTER_LINEAR)
    save(views / "camera60/bent.png", bent)
    result = calibrate(views)
    assert re.findall(r"(\w+\.\w+): .* left out", result.warnings) == ["empty.jpg", "blank.png", "bent.png"]
    assert_allclose(places_m(result.output), PLACES_M["pro"], atol=0.001)


def test_a_poor_calibration_carries_its_warning(views, calibrate):
    fill(views / "camera60", map(PRO[0].board, held_poses(5, 0)))
    result = calibrate(views)
    assert "camera60: too few distinct views" in result.warnings
    assert "too few distinct views" in (result.output / "camera60_cropped_and_downsampled.yml").read_text("utf-8")


def test_a_board_that_lies_askew_is_reported_and_the_cameras_give_the_axes(views, calibrate):
    for name, camera in zip(NAMES, PRO, strict=True):
        save(views / f"{name}.png", camera.board_on_table(np.radians(30)))
    result = calibrate(views)
    assert "30° askew" in result.warnings
    assert_allclose(places_m(result.output), PLACES_M["pro"], atol=0.003)


def test_the_printed_board_has_its_true_size(tmp_path):
    for name in ("board.png", "board.pdf"):
        assert "on A4" in run_module("trifinger_rpc.calibrate", "--print-board", tmp_path / name).stdout
    page_points = re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+)", (tmp_path / "board.pdf").read_bytes()).groups()
    assert_allclose(np.array(page_points, float) / 72 * 25.4, [210, 297], atol=0.1)
    with Image.open(tmp_path / "board.png") as page:
        mm_per_px, grey = 25.4 / page.info["dpi"][0], np.array(page.convert("L"))
    detector = cv2.aruco.CharucoDetector(cv2.aruco.CharucoBoard((5, 7), 0.04, 0.03, DICTIONARY))
    corners_mm = detector.detectBoard(grey)[0].reshape(-1, 2) * mm_per_px
    assert len(corners_mm) == 24
    assert_allclose([np.ptp(corners_mm, axis=0), corners_mm.mean(0)], [[120, 200], [105, 148.5]], atol=0.1)


def test_the_guide_keeps_views_at_rest_and_loses_none_that_were_there(views, calibrate, monkeypatch, capsys):
    def scenes():
        for index, held in enumerate(held_poses(25, 2)):
            stills = [camera.board(held) for camera in PRO]
            yield from [stills] * (1 if index == 0 else 2)  # The first pose is passed through.

    hand, table = scenes(), iter([[BLANK] * 3, [camera.board_on_table(np.pi) for camera in PRO]])
    cameras = SimpleNamespace(grab=lambda: True, grab_settled=lambda: None, stills=lambda: next(hand))
    monkeypatch.setattr("builtins.input", lambda _: setattr(cameras, "stills", lambda: next(table)))
    before = {path: path.read_bytes() for path in views.glob("*/*.png")}
    capture(cameras, views, Board(5, 7))

    said = capsys.readouterr().out
    assert all(re.search(rf"{name} has saved this view \((1[5-9]|2\d) so far\): done", said) for name in NAMES)
    assert "camera60.png: no board is in view" in said
    assert {path: path.read_bytes() for path in before} == before
    passed = PRO[0].board(next(held_poses(1, 2)))
    assert not any(np.array_equal(cv2.imread(str(path)), passed) for path in views.glob("camera60/*"))
    result = calibrate(views)
    assert result.warnings == ""
    assert_allclose(places_m(result.output), PLACES_M["pro"], atol=0.001)
