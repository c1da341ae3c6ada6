import os
import subprocess
import sys

import pytest
from namespaces import in_namespace

from trifinger_rpc import InvalidArgumentError
from trifinger_rpc.files import read_at_most, whole_file, write_whole


def test_a_file_is_replaced_only_by_a_whole_one(tmp_path):
    path, link = tmp_path / "result", tmp_path / "link"
    path.write_bytes(b"old")
    link.symlink_to(path)

    def write(interrupt):
        with whole_file(link) as file:
            file.write(b"new")
            if interrupt:
                raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write(interrupt=True)
    assert path.read_bytes() == b"old"
    write(interrupt=False)
    assert (path.read_bytes(), link.is_symlink(), sorted(os.listdir(tmp_path))) == (b"new", True, ["link", "result"])


def test_files_that_belong_together_are_replaced_together(tmp_path):
    (tmp_path / "first").write_bytes(b"old")
    with pytest.raises(OSError, match=r"cannot write .*second: No such file"):
        write_whole({tmp_path / "first": b"new", tmp_path / "nowhere/second": b"new"})
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("first", b"old")]


def test_a_full_disk_is_named_and_keeps_the_old_file(tmp_path):
    script = """if True:
        import os, pathlib, sys
        from trifinger_rpc.files import whole_file
        os.chdir(sys.argv[1])
        try:
            for size in (3, 2**20):
                with whole_file("result") as file:
                    file.write(bytes(size))
        except OSError as error:
            print(error, os.listdir(), os.path.getsize("result"))"""
    mount = f"mount -t tmpfs -o size=64k none '{tmp_path}'"
    printed = subprocess.check_output(
        in_namespace("--mount", mount, [sys.executable, "-c", script, tmp_path]), text=True
    )
    assert printed == "cannot write result: the disk is full ['result'] 3\n"


def test_reading_stops_at_its_limit_where_there_is_no_size():
    with pytest.raises(InvalidArgumentError, match="goal /dev/zero is larger than 1 MiB"):
        read_at_most(1, "goal", "/dev/zero")


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    path = tmp_path / "private"
    path.touch(0o600)
    write_whole({path: b"new"})
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"new", 0o600)
