"""What the networks see. One actor serves all three fingers, so each gets the world in its own frame."""

import abc

import torch
from torch import Tensor

from .state import CUBE_WIDTH_M, FINGER_FRAMES, State, length

FORCE_N = 1.8
"""The force per axis for which an output of 1 stands."""

_RESTING_RAD = torch.tensor([0.25, 0.7, -1.6])
_OWN_FIRST = ([0, 1, 2], [1, 2, 0], [2, 0, 1])
_INTO_FINGERS = FINGER_FRAMES.transpose(0, 1).flatten(1)
_OUT_OF_FINGERS: Tensor = torch.block_diag(*FINGER_FRAMES.mT)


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
        tips = torch.unflatten(_in_finger_frames(self._per_tip(seen).flatten(1, 2)), 2, (3, -1))
        return torch.cat(
            [
                torch.stack([tips[:, finger, order].flatten(1) for finger, order in enumerate(_OWN_FIRST)], 1),
                _in_finger_frames(self._of_cube(seen)).flatten(2),
                _joints(seen),
                (2 * seen["robot_observation.fingertip_force"] - 0.5)[:, :, None],
                (10 * seen["camera_observation.delay"] - 1.5)[:, None].expand(-1, 3, -1),
            ],
            2,
        )

    def critic(self, truth: State) -> Tensor:
        assert truth.true_state is not None
        lag_m = truth["camera_observation.object_position"] - truth.cube_position
        parts = [self._per_tip(truth), self._of_cube(truth), _joints(truth), lag_m / 0.02]
        parts += [truth.true_state[:, 7:10] / 0.2, truth.true_state[:, 10:] / 4]
        return torch.cat([part.flatten(1) for part in parts], 1).clamp(-5, 5)

    def _per_tip(self, state: State) -> Tensor:
        """(worlds, tips, vectors, 3), in the table's frame."""
        offsets, axes = state.tip_offsets, state.cube_axes
        local = (offsets[:, :, None, :] * axes[:, None]).sum(3)
        outside = local - local.clamp(-CUBE_WIDTH_M / 2, CUBE_WIDTH_M / 2)
        face = local.sign() * (local.abs() >= local.abs().amax(2, keepdim=True))
        from_surface, normal = ((part[:, :, :, None] * axes[:, None]).sum(2) for part in (outside, face))
        velocity = state.vectors("robot_observation.fingertip_velocity")
        vectors = [offsets / 0.06, _at_most(from_surface, 0.04) / 0.02, normal, velocity / 0.25]
        return torch.stack([*vectors, state.vectors("action") / FORCE_N], 2)

    def _of_cube(self, state: State) -> Tensor:
        """(worlds, vectors, 3), in the table's frame."""
        goal = state.goal_offset
        place = state.cube_position * torch.tensor([12.0, 12, 25])
        vectors = [place, goal / 0.08, _at_most(goal, 0.02) / 0.02]
        if state.has_goal_orientation:
            axis, angle = state.goal_rotation
            vectors += [axis * angle[:, None] / 1.5, axis * angle[:, None].clamp(max=0.5) / 0.4]
        return torch.stack(vectors, 1)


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
