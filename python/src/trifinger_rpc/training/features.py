"""What the networks see. One actor serves all three fingers, so each gets the world in its own frame."""

import abc

import torch
from torch import Tensor

from ..errors import InvalidArgumentError
from .state import CUBE_WIDTH_M, FINGER_FRAMES, State, length

FORCE_N = 1.8
"""The force per axis for which an output of 1 stands."""

_RESTING_RAD = torch.tensor([0.25, 0.7, -1.6])
_INTO_FINGERS = FINGER_FRAMES.transpose(0, 1).flatten(1)
_OUT_OF_FINGERS: Tensor = torch.block_diag(*FINGER_FRAMES.mT)
_TIP_VECTORS = 5
_OWN_TIP_FIRST = torch.cat(
    [
        torch.kron(torch.eye(_TIP_VECTORS), torch.kron(torch.eye(3).roll(finger, 0), frame))
        for finger, frame in enumerate(FINGER_FRAMES)
    ],
    1,
)
"""For each finger, turns the vectors of all tips into its frame, and puts those of its own tip first."""


class Features(abc.ABC):
    """Values should lie within about ±3, since nothing normalizes them."""

    @abc.abstractmethod
    def actor(self, seen: State) -> Tensor:
        """(worlds, 3 fingers, n), from the observation alone. This goes into the ONNX file."""

    @abc.abstractmethod
    def critic(self, truth: State) -> Tensor:
        """(worlds, n)."""


class CubeFeatures(Features):
    """Nothing here depends on which face of the cube is which."""

    def actor(self, seen: State) -> Tensor:
        touch = 2 * seen["robot_observation.fingertip_force"] - 0.5
        frame_age = 10 * seen["camera_observation.delay"] - 1.5
        return self._of_each_finger(seen, [], [touch, frame_age.expand(-1, 3)])

    def critic(self, truth: State) -> Tensor:
        """The view of the finger that is nearest to the goal. So a third of the arena teaches all of it."""
        if truth.true_state is None:
            raise InvalidArgumentError("the critic of CubeFeatures needs the option true_state; add it to the recipe's")
        lag_m = truth["camera_observation.object_position"] - truth.cube_position
        motion = [lag_m / 0.02, truth.true_state[:, 7:10] / 0.2, truth.true_state[:, 10:] / 4]
        nearest = ((truth.cube_position + truth.goal_offset) @ FINGER_FRAMES[:, :, 1].T).argmax(1)
        return self._of_each_finger(truth, motion, [])[torch.arange(len(nearest)), nearest].clamp(-5, 5)

    def _of_each_finger(self, state: State, vectors: list[Tensor], scalars: list[Tensor]) -> Tensor:
        """With further ``vectors`` in the table's frame, and ``scalars`` that have a value for each finger."""
        tips = torch.unflatten(self._per_tip(state).flatten(1) @ _OWN_TIP_FIRST, 1, (3, -1))
        cube = _in_finger_frames(torch.stack([*self._of_cube(state), *vectors], 1)).flatten(2)
        return torch.cat([tips, cube, _joints(state), *(scalar[:, :, None] for scalar in scalars)], 2)

    def _per_tip(self, state: State) -> Tensor:
        """(worlds, vectors, tips, 3), in the table's frame."""
        offsets, axes = state.tip_offsets, state.cube_axes
        local = offsets @ axes.mT
        outside = local - local.clamp(-CUBE_WIDTH_M / 2, CUBE_WIDTH_M / 2)
        face = local.sign() * (local.abs() >= local.abs().amax(2, keepdim=True))
        velocity = state.vectors("robot_observation.fingertip_velocity")
        vectors = [offsets / 0.06, _at_most(outside @ axes, 0.04) / 0.02, face @ axes, velocity / 0.25]
        return torch.stack([*vectors, state.vectors("action") / FORCE_N], 1)

    def _of_cube(self, state: State) -> list[Tensor]:
        """Each is (worlds, 3), in the table's frame."""
        goal = state.goal_offset
        place = state.cube_position * torch.tensor([12.0, 12, 25])
        vectors = [place, goal / 0.08, _at_most(goal, 0.02) / 0.02]
        if state.has_goal_orientation:
            axis, angle = state.goal_rotation
            to_be_up = state.goal_turn[:, 2]  # Where the side that must end on top points now.
            vectors += [axis * angle[:, None] / 1.5, axis * angle[:, None].clamp(max=0.5) / 0.4, 1.5 * to_be_up]
        return vectors


class ReachFeatures(Features):
    def actor(self, seen: State) -> Tensor:
        goal = seen.vectors("desired_goal") - seen.vectors("achieved_goal")
        vectors = [goal / 0.05, _at_most(goal, 0.015) / 0.015, seen.vectors("action") / FORCE_N]
        own = [torch.unflatten(part.flatten(1) @ _OUT_OF_FINGERS.T, 1, (3, 3)) for part in vectors]
        return torch.cat([*own, _joints(seen), seen.vectors("robot_observation.velocity") / 2], 2)

    def critic(self, truth: State) -> Tensor:
        return self.actor(truth).flatten(1)


def to_forces(outputs: Tensor) -> Tensor:
    """From the actor's outputs, each in its finger's frame, to the action ``fingertip_force``."""
    return (FORCE_N * outputs.clamp(-1, 1) @ _OUT_OF_FINGERS).clamp(-2, 2)


def _in_finger_frames(vectors: Tensor) -> Tensor:
    """From (worlds, n, 3) to (worlds, fingers, n, 3)."""
    return torch.unflatten(vectors @ _INTO_FINGERS, 2, (3, 3)).transpose(1, 2)


def _joints(state: State) -> Tensor:
    joints = state.vectors("robot_observation.position")
    return (joints - _RESTING_RAD) / 0.4


def _at_most(vectors: Tensor, most: float) -> Tensor:
    return vectors * (most / length(vectors).clamp(min=most))[..., None]
