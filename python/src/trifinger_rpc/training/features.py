"""What the networks see. One actor serves all three fingers, so each gets the world in its own frame."""

import abc
from collections.abc import Sequence

import torch
from torch import Tensor

from ..errors import InvalidArgumentError
from .scales import Scales
from .solids import Shape
from .state import FINGER_FRAMES, State, at_most, product, worlds_first, worlds_last

FORCE_N = 1.8
"""The force per axis for which an output of 1 stands."""

_RESTING_RAD = {"pro": torch.tensor([0.25, 0.7, -1.6]), "edu": torch.tensor([-0.25, 0.7, -1.6])}
_MIRROR = torch.diag(torch.tensor([-1.0, 1, 1]))
"""Of a vector in a finger's frame, and of the finger's joints."""
_INTO_FINGERS = FINGER_FRAMES.mT.flatten(0, 1)
_OUT_OF_FINGERS: Tensor = torch.block_diag(*FINGER_FRAMES.mT)
_TIP_VECTORS = 5
_OWN_TIP_FIRST = torch.cat([torch.kron(torch.eye(3).roll(i, 0), one) for i, one in enumerate(FINGER_FRAMES)], 1).T


class Features(abc.ABC):
    """Values should lie within about ±3, since nothing normalizes them."""

    needs_scales = False
    state_type: type[State] = State
    """What the features and the recipe's reward are given."""

    @abc.abstractmethod
    def actor(self, seen: State) -> Tensor:
        """(worlds, 3 fingers, n), from the observation alone. This goes into the ONNX file."""

    @abc.abstractmethod
    def critic(self, truth: State) -> Tensor:
        """(worlds, n)."""

    def scaled(self, scales: Scales, shapes: Sequence[Shape]) -> "Features":
        """These features, once random actions have shown how large the observations are. See ``needs_scales``."""
        return self

    def mirror(self, seen: State) -> Tensor:
        """The matrix from a finger's features to those of its mirror image, which is a finger of the other model."""
        raise InvalidArgumentError(f"{type(self).__name__} cannot start from another robot's policy; leave it out")


class CubeFeatures(Features):
    """Nothing here depends on which face of the cube is which."""

    def __init__(self, state_type: type[State] = State) -> None:
        self.state_type = state_type

    def actor(self, seen: State) -> Tensor:
        touch = 2 * seen["robot_observation.fingertip_force"] - 0.5
        frame_age = 10 * seen[seen.seen_keys[2]] - 1.5
        return worlds_first(self._of_each_finger(seen, [], [touch, frame_age.expand(-1, 3)]))

    def critic(self, truth: State) -> Tensor:
        """The view of the finger that is nearest to the goal. So a third of the arena teaches all of it."""
        if truth.true_state is None:
            raise InvalidArgumentError("the critic of CubeFeatures needs the option true_state; add it to the recipe's")
        lag_m = truth.seen_position - truth.cube_position
        motion = [lag_m / 0.02, truth.cube[:, 7:10] / 0.2, truth.cube[:, 10:] / 4]
        nearest = ((truth.cube_position + truth.goal_offset) @ FINGER_FRAMES[:, :, 1].T).argmax(1)
        views = self._of_each_finger(truth, motion, [])
        return views.gather(0, nearest.expand_as(views[:1]))[0].clamp(-5, 5).T

    def mirror(self, seen: State) -> Tensor:
        if any(seen.further):
            return super().mirror(seen)
        tips = torch.kron(torch.eye(3)[[0, 2, 1]], _MIRROR)  # The two neighbours change places.
        turn = [-_MIRROR, -_MIRROR, _MIRROR] if seen.has_goal_orientation else []  # A mirror reverses rotations.
        matrix: Tensor = torch.block_diag(*[tips] * _TIP_VECTORS, *[_MIRROR] * 3, *turn, _MIRROR, torch.eye(2))
        return matrix

    def _of_each_finger(self, state: State, vectors: list[Tensor], scalars: list[Tensor]) -> Tensor:
        """(fingers, n, worlds). ``vectors`` are further ones in the table's frame; ``scalars`` have one per finger."""
        tips = own_tip_first(self._per_tip(state))
        cube = in_finger_frames(torch.stack([vector.T for vector in (*self._of_cube(state), *vectors)]))
        parts = [tips, cube, worlds_last(joint_offsets(state)), *(scalar.T[:, None] for scalar in scalars)]
        # These come last, where a network that started without them has weights of zero.
        vectors, scalars = state.further
        parts += [in_finger_frames(torch.stack([vector.T for vector in vectors]))] if vectors else []
        return torch.cat([*parts, *(scalar.T[:, None] for scalar in scalars)], 1)

    def _per_tip(self, state: State) -> Tensor:
        """(vectors, tips, 3, worlds), in the table's frame."""
        offsets, axes = worlds_last(state.tip_offsets), worlds_last(state.cube_axes)
        local = product(offsets, axes.transpose(0, 1))
        beyond_m = local.abs() - torch.tensor(state.half_m)[:, None]
        outside = product(local.sign() * beyond_m.relu(), axes)
        gap = worlds_last(at_most(worlds_first(outside), 0.04))
        face = product(local.sign() * (beyond_m >= beyond_m.amax(1, keepdim=True)), axes)
        velocity = worlds_last(state.vectors("robot_observation.fingertip_velocity"))
        force = worlds_last(state.vectors("action"))
        return torch.stack([offsets / 0.06, gap / 0.02, face, velocity / 0.25, force / FORCE_N])

    def _of_cube(self, state: State) -> list[Tensor]:
        """Each is (worlds, 3), in the table's frame."""
        goal = state.goal_offset
        place = state.cube_position * torch.tensor([12.0, 12, 25])
        vectors = [place, goal / 0.08, at_most(goal, 0.02) / 0.02]
        if state.has_goal_orientation:
            axis, angle = state.goal_rotation
            to_be_up = state.goal_turn[:, 2]  # Where the side that must end on top points now.
            vectors += [axis * angle[:, None] / 1.5, axis * angle[:, None].clamp(max=0.5) / 0.4, 1.5 * to_be_up]
        return vectors


class ReachFeatures(Features):
    def actor(self, seen: State) -> Tensor:
        goal = seen.vectors("desired_goal") - seen.vectors("achieved_goal")
        vectors = [goal / 0.05, at_most(goal, 0.015) / 0.015, seen.vectors("action") / FORCE_N]
        own = [torch.unflatten(part.flatten(1) @ _OUT_OF_FINGERS.T, 1, (3, 3)) for part in vectors]
        return torch.cat([*own, joint_offsets(seen), seen.vectors("robot_observation.velocity") / 2], 2)

    def critic(self, truth: State) -> Tensor:
        return self.actor(truth).flatten(1)

    def mirror(self, seen: State) -> Tensor:
        return torch.kron(torch.eye(5), _MIRROR)


def to_forces(outputs: Tensor) -> Tensor:
    """From the actor's outputs, each in its finger's frame, to the action ``fingertip_force``."""
    return (FORCE_N * outputs.clamp(-1, 1) @ _OUT_OF_FINGERS).clamp(-2, 2)


def in_finger_frames(vectors: Tensor) -> Tensor:
    """From (n, 3, worlds) to (fingers, 3 n, worlds)."""
    return torch.unflatten(_INTO_FINGERS @ vectors, 1, (3, 3)).transpose(0, 1).flatten(1, 2)


def own_tip_first(vectors: Tensor) -> Tensor:
    """From (n, tips, 3, worlds) to (fingers, 9 n, worlds): in each finger's frame, and starting from its own tip."""
    return torch.unflatten(_OWN_TIP_FIRST @ vectors.flatten(1, 2), 1, (3, 9)).transpose(0, 1).flatten(1, 2)


def joint_offsets(state: State) -> Tensor:
    joints = state.vectors("robot_observation.position")
    return (joints - _RESTING_RAD[state.robot]) / 0.4
