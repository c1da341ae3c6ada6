"""A training's figures, for TensorBoard.

Torch's SummaryWriter writes from a thread, which a full disk ends with a traceback, and the training with it.
"""

import io
import os
import time
from collections.abc import Mapping
from pathlib import Path

from tensorboard.compat.proto.event_pb2 import Event, SessionLog
from tensorboard.compat.proto.summary_pb2 import Summary
from tensorboard.summary.writer.record_writer import RecordWriter


class EventLog:
    def __init__(self, folder: Path, steps: int) -> None:
        """``steps`` are the checkpoint's. TensorBoard hides any later figures of a run that was killed."""
        self._path = folder / f"events.out.tfevents.{time.time():.6f}.{os.getpid()}"
        self._unwritten = bytearray()
        self._append(Event(file_version="brain.Event:2"))
        self._append(Event(step=steps + 1, session_log=SessionLog(status=SessionLog.START)))

    def add(self, steps: int, figures: Mapping[str, float]) -> None:
        values = [Summary.Value(tag=name, simple_value=value) for name, value in figures.items()]
        self._append(Event(step=steps, summary=Summary(value=values)))

    def _append(self, event: Event) -> None:
        event.wall_time = time.time()
        record = io.BytesIO()
        RecordWriter(record).write(event.SerializeToString())
        self._unwritten += record.getvalue()
        try:
            with self._path.open("ab", buffering=0) as file:
                del self._unwritten[: file.write(self._unwritten)]
        except OSError:
            pass  # The bytes wait for the next try, and the next checkpoint tells of the disk.
