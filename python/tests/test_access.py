import subprocess

import gymnasium
import pytest
from support import HOLD, serve

from trifinger_rpc import (
    PermissionDeniedError,
    ServerUnavailableError,
    TriFingerPlatformFrontend,
    UnauthenticatedError,
)

CONTROL, READ = "control-token-0123456789", "read-token-0123456789"


def test_tokens_over_tls(tmp_path, monkeypatch):
    cert, key, control, read = (tmp_path / name for name in ["cert.pem", "key.pem", "control", "read"])
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=robot -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*request.split(), "-keyout", key, "-out", cert], check=True, capture_output=True)
    control.write_text(CONTROL)
    read.write_text(READ)
    flags = ["--tls-cert", cert, "--tls-key", key, "--token-file", control, "--read-token-file", read]

    with serve("--mode", "lockstep", *flags) as server:
        with pytest.raises(ServerUnavailableError, match="agree on TLS"):
            TriFingerPlatformFrontend(server.address, token=CONTROL)
        with pytest.raises(UnauthenticatedError, match="TRIFINGER_TOKEN"):
            TriFingerPlatformFrontend(server.address, tls=cert)

        windows_copy = tmp_path / "copy.pem"
        windows_copy.write_text(cert.read_text(), encoding="utf-16", newline="\r\n")
        monkeypatch.setenv("TRIFINGER_TLS", str(windows_copy))
        monkeypatch.setenv("TRIFINGER_TOKEN", CONTROL)
        with server.connect() as robot, TriFingerPlatformFrontend(server.address, token=READ) as reader:
            steps = reader.watch_steps(every=1, timeout=30)
            assert robot.append_desired_action(HOLD) == next(steps).t == 0
            with pytest.raises(PermissionDeniedError):
                reader.append_desired_action(HOLD)
        with gymnasium.make("TriFinger/Reach-v0", address=server.address) as env:
            env.reset(seed=0)
            assert env.step(env.action_space.sample())[4]["time_index"] == 20
