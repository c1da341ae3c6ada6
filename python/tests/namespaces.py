"""Commands in Linux namespaces of their own: with no network but loopback, or with a tiny disk."""

import os
import re
import shutil
import subprocess

import pytest

_PATH = f"{os.environ['PATH']}:/usr/sbin:/sbin"


def in_namespace(kind, setup, command, tools=()):
    """``command``, after the shell line ``setup``."""
    missing = [tool for tool in ("unshare", *tools) if not shutil.which(tool, path=_PATH)]
    if not os.environ.get("TRIFINGER_CI") and (
        missing or subprocess.call(["unshare", "--map-root-user", kind, "true"])
    ):
        pytest.skip(f"needs {', '.join(missing) or 'user namespaces'}")
    return ["unshare", "--map-root-user", kind, "sh", "-c", f'(PATH="{_PATH}"; {setup}) && exec "$@"', "sh", *command]


def traces_of(command, folder):
    """The addresses that it tried to reach, as (host, port), and what it left in a new home folder."""
    home, log = folder / "home", folder / "calls.log"
    home.mkdir()
    strace = ["strace", "-f", "--seccomp-bpf", "-e", "trace=connect,sendto,sendmsg,sendmmsg", "-o", log]
    settings = {name: value for name, value in os.environ.items() if not name.startswith(("ORT_", "XDG_"))}
    isolated = in_namespace("--net", "ip link set lo up", [*strace, *command], ("ip", "strace"))
    subprocess.run(isolated, env={**settings, "HOME": str(home)}, cwd=folder, check=True)
    calls = re.findall(r'_port=htons\((\d+)\)[^"]*"([^"]+)"', log.read_text(encoding="utf-8"))
    return {(host, int(port)) for port, host in calls}, [path for path in home.rglob("*") if path.is_file()]


def outside(addresses):
    """A name server on loopback would pass the question on."""
    return {(host, port) for host, port in addresses if port == 53 or not re.fullmatch(r"(::ffff:)?127\..*|::1", host)}
