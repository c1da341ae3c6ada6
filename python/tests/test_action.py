import copy
import itertools
import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from trifinger_rpc import Action, InvalidArgumentError
from trifinger_rpc._gen import robot_pb2, step_pb2
from trifinger_rpc.action import ActionEncoder

FIELDS = ("torque", "position", "position_kp", "position_kd")


def on_the_wire(action, joint_count=9):
    return robot_pb2.AppendActionsRequest.FromString(ActionEncoder(joint_count).encode([action])).actions[0]


def test_defaults_are_zero_torque_and_no_targets():
    action = Action()
    assert_array_equal(action.torque, np.zeros(9))
    for name in FIELDS[1:]:
        assert_array_equal(getattr(action, name), np.full(9, np.nan))


def test_fields_can_be_changed_in_place_assigned_and_restored():
    action = Action(position_kp=[1] * 9)
    action.torque[0] = 0.1
    action.position = range(9)
    action.position_kp = None
    assert on_the_wire(action) == step_pb2.Action(torque=[0.1] + [0] * 8, position=range(9))


def test_a_misspelt_field_is_an_error():
    with pytest.raises(AttributeError):
        Action().positions = [0] * 9


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda action: pickle.loads(pickle.dumps(action))])
def test_an_action_shares_no_memory(duplicate):
    values = np.ones(9)
    action = Action(torque=values)
    twin = duplicate(action)
    values[0] = 2
    action.torque[1] = 3
    assert action.torque[0] == 1
    assert_array_equal(twin.torque, np.ones(9))


@pytest.mark.parametrize("values", [np.arange(9, dtype="f4"), np.arange(9, dtype=">f8"), (np.arange(18) / 2)[::2]])
def test_any_layout_of_numbers_is_accepted(values):
    assert on_the_wire(Action(torque=values)).torque == list(range(9))


@pytest.mark.parametrize(
    "values", [[], 0.1, np.zeros((3, 3)), "123", ["1"] * 9, [None] * 9, [1j] * 9, [True] * 9, [[1], [1, 2]], {1: 2}]
)
def test_what_is_not_a_vector_of_numbers_is_refused(values):
    with pytest.raises(InvalidArgumentError, match="position_kd"):
        Action(position_kd=values)


def test_defaults_fit_a_smaller_rig_but_given_values_are_never_cut():
    assert Action(torque=[0.1]).position.shape == (1,)
    action = Action()
    action.torque[0] = 0.1
    assert on_the_wire(action, joint_count=1).torque == [0.1]
    action.torque[1] = 0.1
    for too_long in (action, Action(torque=np.zeros(9))):
        with pytest.raises(InvalidArgumentError, match="torque has 9 values; this robot needs 1"):
            on_the_wire(too_long, joint_count=1)


@pytest.mark.parametrize("joint_count", [1, 3, 9, 15, 16, 600])  # Lengths take more bytes from 128 and 16,384 on.
def test_encoding_equals_that_of_protobuf(joint_count):
    random = np.random.default_rng(joint_count)
    batch = [
        {name: random.normal(size=joint_count).tolist() for name in names}
        for count in range(len(FIELDS) + 1)
        for names in itertools.combinations(FIELDS, count)
    ]
    expected = robot_pb2.AppendActionsRequest(actions=batch).SerializeToString()
    assert ActionEncoder(joint_count).encode([Action(**fields) for fields in batch]) == expected
