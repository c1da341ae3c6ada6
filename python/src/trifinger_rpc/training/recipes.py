"""How each task is learned. ``dataclasses.replace`` makes a recipe of your own."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from torch import Tensor

from . import rewards
from .carrying import CubeOnPath, MovedCube, MovedCuboid, Tower
from .features import CubeFeatures, Features, ReachFeatures
from .general_features import GeneralFeatures
from .state import State

WIDE_RANDOMIZATION = {
    "base": "real",
    "link_mass": [0.95, 1.05],
    "object_mass": [0.85, 1.15],
    "motor_strength": [0.97, 1.11],
    "tip_cube_friction": [0.6, 1.0],
    "cube_table_friction": [0.25, 0.92],
    "finger_table_friction": [0.25, 1.25],
    "finger_barrier_friction": [0.08, 0.24],
    "joint_friction_nm": [0, 0.026],
    "joint_damping_nm_s": [0.002, 0.027],
    "rotor_inertia_kg_m2": [2.9e-4, 4.1e-4],
    "belt_stiffness_nm_per_rad": [17, 50],
    "link_cube_friction": [0.24, 0.42],
    "tip_force_offset": [0.04, 0.28],
    "object_start_spread": None,
    "torque_noise_nm": None,
}
"""The real robots, widened to take in the default simulator and any start."""


@dataclass(frozen=True)
class Recipe:
    features: Features
    reward: Callable[[State], Tensor | rewards.Terms] | None
    """Of about 1 per step at the goal. Named terms are summed, and logged one by one. None is the task's own."""
    episode_steps: int
    """With the task's own reward, its own time limit holds too."""
    actor_widths: tuple[int, ...]
    critic_widths: tuple[int, ...] = (256, 128)
    worlds: int = 1536
    rollout_steps: int = 8
    minibatch: int = 2048
    learning_rate: float = 1.5e-3
    """At the start. It falls linearly to 0 at the end of the time."""
    initial_noise: float = 0.6
    final_noise: float = 0.04
    """A limit on the learned noise falls linearly to this. Without noise, a policy that relied on it gets stuck."""
    ppo: Mapping[str, Any] = field(
        default_factory=lambda: {"num_learning_epochs": 2, "gamma": 0.98, "lam": 0.77, "entropy_coef": 0.004}
    )
    """Arguments of RSL-RL's ``PPO``."""
    options: Mapping[str, Any] = field(default_factory=lambda: {"randomization": WIDE_RANDOMIZATION})
    """Of the training environment."""
    run_step_size: int | None = None
    """The ``step_size`` at which the policy is to run, if not that of ``options``."""
    minutes: float = 3
    """How long to train, unless `train` is told."""
    parent: str | None = None
    """The task whose pretrained policy gives the first weights. Its features must be the first of these."""
    refining_share: float = 0.25
    """A policy that does not start from nothing gets only this last part of the fall in learning rate and noise."""

    @property
    def outline(self) -> str:
        """What a resumed training must not change."""
        reward = getattr(self.reward, "__name__", type(self.reward).__name__)
        return f"{type(self.features).__name__}, reward {reward} and widths {self.actor_widths}, {self.critic_widths}"


def _with_cube(action_delay_steps: int) -> dict[str, Any]:
    """A real robot's actions may come a little later than the benchmark's.

    Training with steps of twice the benchmark's length gives each action an effect that stands out from the noise.
    """
    randomization = {**WIDE_RANDOMIZATION, "action_delay_steps": [action_delay_steps, action_delay_steps + 1]}
    return {"options": {"true_state": True, "step_size": 40, "randomization": randomization}, "run_step_size": 20}


_LIFT = Recipe(CubeFeatures(), rewards.lift, 125, (160, 128, 128), (256, 128, 128), minutes=5, **_with_cube(2))


def _after_lift(
    state_type: type[State],
    options: Mapping[str, Any],
    randomization: Mapping[str, Any],
    **changes: Any,  # noqa: ANN401
) -> Recipe:
    """The lift's recipe for a task that `carrying` puts in the lift's terms."""
    varied = {**WIDE_RANDOMIZATION, "action_delay_steps": [0, 3], **randomization}
    options = {"observe_all": True, "with_state": True, "step_size": 40, "randomization": varied, **options}
    return replace(_LIFT, features=CubeFeatures(state_type), options=options, parent="TriFinger/CubeLift-v0", **changes)


DEFAULT_RECIPE = Recipe(
    GeneralFeatures(),
    None,
    250,
    (128, 128),
    options={"observe_all": True, "with_state": True, "step_size": 40, "randomization": WIDE_RANDOMIZATION},
)
"""For any task that has none in `RECIPES`."""

RECIPES = {
    "TriFinger/Reach-v0": Recipe(ReachFeatures(), rewards.reach, 50, (64, 64), (128, 64), minutes=1),
    "TriFinger/CubePush-v0": Recipe(CubeFeatures(), rewards.push, 75, (128, 128), **_with_cube(10)),
    "TriFinger/CubeLift-v0": _LIFT,
    "TriFinger/MoveCube-v0": _after_lift(MovedCube, {"difficulty": 4}, {}, minutes=1),
    "TriFinger/CubeTrajectory-v0": _after_lift(CubeOnPath, {}, {}, minutes=1, episode_steps=75),
    # With the real robots' errors of calibration, a tip would miss the bar too often for a grip to be found.
    "TriFinger/MoveCuboid-v0": _after_lift(
        MovedCuboid,
        {"difficulty": 4},
        {"joint_offset_rad": 0.014},
        reward=rewards.cuboid,
        learning_rate=2.5e-3,
        refining_share=0.45,
        minutes=10,
    ),
    "TriFinger/StackCubes-v0": _after_lift(Tower, {}, {}, reward=rewards.stack, episode_steps=200, refining_share=0.6),
}
