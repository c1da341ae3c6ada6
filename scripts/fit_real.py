"""Fits ``randomization="real"`` to the real robots' statistics, and prints it. Needs the extra ``dev``.

PYTHONPATH=bench TRIFINGER_REFERENCE_DIR=... python/.venv/bin/python scripts/fit_real.py --generations 20
"""

import argparse
import json
import multiprocessing
import os
import sys
from typing import NamedTuple

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Each core scores a candidate of its own.

import cma
import numpy as np
from expert_rollouts import Values, roll_out
from real_statistics import distance, read_real

from trifinger_rpc import TriFingerEnv


class Parameter(NamedTuple):
    """The middle of a key's range, searched on a logarithmic scale between plausible bounds."""

    low: float
    start: float
    high: float
    spread: float | None = None
    """Robots vary by this share either way. None for a key that takes one number."""


# The search starts from the present values.
PARAMETERS = {
    "tip_cube_friction": Parameter(0.5, 0.834, 1.5, 0.2),
    "link_cube_friction": Parameter(0.1, 0.31, 0.6, 0.2),
    "cube_table_friction": Parameter(0.2, 0.764, 0.9, 0.2),
    "finger_table_friction": Parameter(0.3, 1.05, 1.5, 0.2),
    "finger_barrier_friction": Parameter(0.03, 0.2, 0.6, 0.2),
    "joint_friction_nm": Parameter(0.003, 0.02, 0.04, 0.3),
    "joint_damping_nm_s": Parameter(0.001, 0.0209, 0.03, 0.3),
    "rotor_inertia_kg_m2": Parameter(2.5e-4, 0.000307, 6e-4, 0.05),
    "motor_strength": Parameter(0.85, 1.06, 1.15, 0.05),
    "belt_stiffness_nm_per_rad": Parameter(15, 20.6, 60, 0.15),
    # The robots shuffle the cube towards the centre between episodes.
    "object_start_spread": Parameter(0.5, 0.852, 1.0),
    "joint_offset_rad": Parameter(0.003, 0.022, 0.04),
    "object_position_noise_m": Parameter(0.0005, 0.00233, 0.005),
    "object_orientation_noise_rad": Parameter(0.01, 0.0524, 0.2),
    "object_position_bias_m": Parameter(0.0005, 0.00211, 0.005),
}

MEASURED: dict[str, object] = {
    # A frame's age is at least 90 ms, and 152 ± 30 ms over the 100 ms for which it is the newest.
    "camera_delay_steps": [90, 90],
    "camera_jitter_steps": 12,
    # 0.87 ± 0.04.
    "tracker_confidence": [0.8, 0.94],
    # A cube on the table is seen 1.2 mm too high.
    "object_height_bias_m": [0.0, 0.002],
    # Measured torque is the action less the safety damping, to 0.005 N·m, which bounds both of these.
    "velocity_noise_rad_s": 0.08,
    "torque_noise_nm": 0.003,
    # Readings average 0.22 to 0.4, and their spreads differ sixfold. The experts do not use them.
    "tip_force_offset": [0.12, 0.28],
    "tip_force_gain": [0.05, 1.0],
    # Guesses: no statistic here tells these apart from the noise.
    "tracker_dropout": 0.01,
    "object_orientation_bias_rad": 0.02,
}

EPISODES = {"push": 128, "lift": 96}
GOAL_ERROR_WEIGHT = 0.1
PRIOR_WEIGHT = 0.02
"""On the distance from the middle of the bounds, so that what the statistics do not determine stays plausible."""

_LOGS = np.log([parameter[:3] for parameter in PARAMETERS.values()])
START = (_LOGS[:, 1] - _LOGS[:, 0]) / (_LOGS[:, 2] - _LOGS[:, 0])
_own: list[TriFingerEnv] = []


def randomization(point: Values) -> dict[str, object]:
    """``point`` runs from 0 to 1 between each parameter's bounds."""
    values = np.exp(_LOGS[:, 0] + point * (_LOGS[:, 2] - _LOGS[:, 0]))
    fitted: dict[str, object] = {}
    for (key, (*_, spread)), value in zip(PARAMETERS.items(), values, strict=True):
        ends = [float(f"{value * (1 + sign * (spread or 0)):.3g}") for sign in (-1, 1)]
        fitted[key] = ends[0] if spread is None else ends
    return fitted | MEASURED


def loss(point: Values, seed: int) -> float:
    if not _own:  # Keeps this process's server alive between candidates.
        _own.append(TriFingerEnv("TriFinger/Reach-v0", simulator="fast"))
    total = PRIOR_WEIGHT * float(np.sum((point - 0.5) ** 2))
    for task, episodes in EPISODES.items():
        rollouts = roll_out(task, episodes, seed, _own[0].address, simulator="fast", randomization=randomization(point))
        found = distance(rollouts, read_real(task))
        total += found.means + found.spreads + GOAL_ERROR_WEIGHT * abs(float(np.log(found.goal_error)))
    return total


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generations", type=int, default=20)
    generations = parser.parse_args().generations
    search = cma.CMAEvolutionStrategy(START, 0.05, {"bounds": [0, 1], "popsize": 8, "seed": 1, "verbose": -9})
    with multiprocessing.get_context("spawn").Pool() as pool:
        for generation in range(generations):
            points = search.ask()
            # A generation's candidates share their episodes. All seeds lie below those that are scored.
            losses = pool.starmap(loss, [(point, 1000 * generation) for point in points], chunksize=1)
            search.tell(points, losses)
            # The centre, because the best candidate is partly the luckiest.
            result = json.dumps(randomization(search.result.xfavorite))
            print(f"generation {generation}: median loss {np.median(losses):.3f}\n{result}", file=sys.stderr)
    print(result)


if __name__ == "__main__":
    main()
