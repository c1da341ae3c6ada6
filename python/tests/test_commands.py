import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import INITIAL_POSITION, PATIENCE_S, both_modes, realtime

from trifinger_rpc import (
    CommandFrontend,
    Duration,
    InvalidArgumentError,
    Iteration,
    Mode,
    Speed,
    UnsupportedError,
)


@pytest.fixture
def frontend(server):
    frontend = CommandFrontend(server.address, timeout=PATIENCE_S)
    yield frontend
    frontend.close(drop_queued=True)


def desired(steps, joint=0):
    return [step.desired_action.position[joint] for step in steps]


@both_modes
def test_each_timing_in_one_queue(frontend):
    events = frontend.watch_commands(timeout=PATIENCE_S)
    first = frontend.add_command(0, 0.1)
    frontend.add_command("finger0_upper", np.float32(0.5), Duration(0.004))
    frontend.add_command(np.int64(0), 0.25, Speed(100))
    frontend.add_command(0, 0.15, Iteration(9))
    assert frontend.pulse_and_wait().t >= 9
    assert_allclose(desired(frontend.get_steps(0, 10)), [0.1, 0.2, 0.3, 0.4, 0.5, 0.4, 0.3, 0.25, 0.2, 0.15])
    own = (event for event in events if event.id == first)
    assert [(event.stage, event.t) for event in itertools.islice(own, 3)] == [
        ("received", 0),
        ("started", 0),
        ("completed", 0),
    ]


def test_overwrite_purge_and_burst(frontend):
    assert frontend.initial_states().tolist() == INITIAL_POSITION
    frontend.add_command(0, 1, Duration(0.01))
    frontend.burst(2)
    frontend.add_command(0, 0, Duration(0.004), Mode.OVERWRITE)
    frontend.pulse_prepare_wait()
    assert frontend.read(4).t == 4
    assert frontend.backend_is_active()
    frontend.purge()
    assert frontend.wait().t == 5
    assert_allclose(desired(frontend.get_observations_since(1)), [0.1, 0.2, 0.15, 0.1, 0.1])
    assert [frontend.wait_for_next().t, frontend.pulse(Iteration(9)).t, frontend.wait_for_next().t] == [6, 9, 7]
    frontend.add_reinit_command()
    assert frontend.final_burst().desired_action.position.tolist() == INITIAL_POSITION
    assert [step.t for step in frontend.get_latest_observations(2)] == [9, 10]
    assert frontend.get_state().controller == ""


@realtime
def test_a_refused_pulse_applies_nothing(frontend):
    with pytest.raises(InvalidArgumentError, match="pulse_prepare_wait"):
        frontend.wait()
    for bad in [(9, 0), (0, np.inf), (0, 0, Speed(-1))]:
        frontend.add_command(1, 0.5)
        frontend.add_command(*bad)
        with pytest.raises(InvalidArgumentError, match="command 1 of the pulse"):
            frontend.pulse()
    frontend.add_command(1, 0.5)
    with pytest.raises(UnsupportedError, match="lockstep"):
        frontend.burst(10)
    assert frontend.pulse().desired_action.position.tolist() == INITIAL_POSITION
