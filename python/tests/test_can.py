"""The same agent on the simulator and on the CAN driver with emulated boards."""

import numpy as np
import pytest
from support import serve

from trifinger_rpc import Action, RobotError, Saturation

SENSORS = """
force_torque_sensors: [{ bus: can6, address: 13, full_scale: [100, 100, 200, 4, 4, 2] }]
motor_temperature_sensors: [{ joint: 1, bus: can0, address: 2, type: pt100, warning_C: 20, limit_C: 80 }]
"""


@pytest.fixture(scope="module")
def emulated_server(tmp_path_factory):
    config = tmp_path_factory.mktemp("can") / "sensors.yml"
    config.write_text(SENSORS)
    with serve("--driver", "can-emulated", "--mode", "lockstep", "--config", str(config)) as server:
        yield server


def track_sine(server):
    positions = []
    with server.connect() as robot:
        for step in range(2000):
            target = robot.info.initial_position_rad + 0.2 * np.sin(2 * np.pi * step / 1000)
            t = robot.append_desired_action(Action(position=target))
            positions.append(robot.get_robot_observation(t).position)
    return np.array(positions)


def test_one_script_tracks_a_sine_alike_on_both(server, emulated_server):
    simulated, emulated = track_sine(server), track_sine(emulated_server)
    assert np.ptp(emulated, axis=0).min() > 0.3
    assert np.abs(simulated - emulated).max() < 0.02


def test_sensors_and_diagnostics_reach_the_client(emulated_server):
    with emulated_server.connect() as robot:
        observation = robot.get_robot_observation(robot.append_desired_action(Action()))
        assert 24 < observation.motor_temperature[1] < 40
        assert np.isnan(observation.motor_temperature[0])
        [sensor] = observation.force_torque
        assert sensor.wrench.tolist() == [0] * 6
        assert sensor.saturation == (Saturation.NONE,) * 6

        warning = next(item for item in robot.watch_diagnostics(timeout=30) if item.level == "warn")
        assert (warning.code, warning.bus, warning.values["warning_c"]) == ("motor_temperature", "can0", 20)
        assert [device.code for device in robot.get_state().devices].count("board") == 6


def test_an_emergency_stop_stays_latched(emulated_server):
    with emulated_server.connect() as robot:
        robot.emergency_stop("smoke")
    with emulated_server.connect() as robot:
        with pytest.raises(RobotError, match="smoke"):
            robot.append_desired_action(Action())
        robot.reset()
        assert robot.append_desired_action(Action()) == 0


def test_end_stops_are_tested_between_runs_on_hardware_alone(server, emulated_server):
    with server.connect() as robot:
        assert robot.test_end_stops() == ([], [])
    with emulated_server.connect() as robot:
        robot.append_desired_action(Action())
        shift_rad, slip_rad = robot.test_end_stops()
        np.testing.assert_allclose([shift_rad, slip_rad], np.zeros((2, 9)), atol=0.002)
        assert robot.append_desired_action(Action()) == 0
