import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import INITIAL_POSITION

from trifinger_rpc import InvalidArgumentError

POSITION = np.add(INITIAL_POSITION, np.linspace(-0.2, 0.3, 9))


def test_jacobians_are_the_derivative_of_the_tip_positions(robot):
    change = np.linspace(1e-6, 2e-6, 9)
    moved = robot.forward_kinematics(POSITION + change) - robot.forward_kinematics(POSITION)
    assert_allclose(np.einsum("fcj,fj->fc", robot.tip_jacobians(POSITION), change.reshape(3, 3)), moved, atol=1e-11)


def test_inverse_kinematics_undoes_forward_kinematics(robot):
    tips = robot.forward_kinematics(POSITION)
    for result in (robot.inverse_kinematics(tips), robot.inverse_kinematics(tips.ravel(), initial_guess=POSITION)):
        assert_allclose(result.joint_positions, POSITION, atol=1e-3)
        assert result.errors_m.max() < 1e-4


def test_a_target_out_of_reach_shows_in_its_error(robot):
    tips = robot.forward_kinematics(POSITION)
    tips[1, 0] = 2
    assert list(robot.inverse_kinematics(tips).errors_m > 0.001) == [False, True, False]


@pytest.mark.parametrize("values", [[], [0] * 8, [np.nan] * 9, np.zeros((9, 1)), "here"])
def test_bad_input_is_refused(robot, values):
    for call in (
        robot.forward_kinematics,
        robot.inverse_kinematics,
        lambda guess: robot.inverse_kinematics(np.zeros((3, 3)), guess),
    ):
        with pytest.raises(InvalidArgumentError):
            call(values)
