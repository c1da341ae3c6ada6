"""The messages of a recording, and the error that says why there are no more."""

from __future__ import annotations

import os
import struct
from collections.abc import Callable, Iterator
from typing import IO, cast

from mcap.exceptions import McapError
from mcap.records import Channel, McapRecord, Message, Metadata
from mcap.stream_reader import StreamReader

from .errors import DamagedRecordingError, ForeignRecordingError, NewerRecordingError, TruncatedRecordingError

FORMAT_VERSION = 1
_MAGIC = b"\x89MCAP0\r\n"
_METADATA_OPCODE = b"\x0c"
_MAX_RECORD_BYTES = 16 * 2**20


class _ExactFile:
    """Reads just what is asked. The library would go on with less, and would allocate whatever a length claims."""

    def __init__(self, file: IO[bytes], path: str) -> None:
        self.file = file
        self.path = path

    def read(self, length: int) -> bytes:
        if not 0 <= length <= _MAX_RECORD_BYTES:
            raise self.damaged(f"a record claims {length} bytes")
        data = self.file.read(length)
        if len(data) < length:
            raise TruncatedRecordingError(
                f"{self.path} is truncated at byte {self.file.tell()}: "
                "its server was killed or is still recording, or the copy is incomplete"
            )
        return data

    def damaged(self, problem: str) -> DamagedRecordingError:
        return DamagedRecordingError(f"{self.path} is damaged before byte {self.file.tell()}: {problem}")

    def foreign(self, why: str) -> ForeignRecordingError:
        return ForeignRecordingError(f"{self.path} is not a TriFinger recording: {why}; make one with serve --record")


def read_messages(file: IO[bytes], path: str, on_offset: Callable[[int], object]) -> Iterator[tuple[str, bytes]]:
    """Yields each message's topic and bytes, from chunks whose checksum is right."""
    exact = _ExactFile(file, path)
    magic = file.read(len(_MAGIC))
    if not magic or not _MAGIC.startswith(magic):
        raise exact.foreign("it is not an MCAP file" if magic else "it is empty")
    file.seek(0)
    records = StreamReader(cast(IO[bytes], exact), validate_crcs=True, record_size_limit=_MAX_RECORD_BYTES).records
    topics: dict[int, str] = {}
    try:
        _check_version(records, exact)
        for record in records:
            if isinstance(record, Channel):
                topics[record.id] = record.topic
            elif isinstance(record, Message):
                yield topics.get(record.channel_id, ""), record.data
                if record.sequence % 1000 == 0:
                    on_offset(file.tell())
    except (McapError, ValueError, struct.error) as error:
        raise exact.damaged(str(error) or type(error).__name__) from error


def _check_version(records: Iterator[McapRecord], exact: _ExactFile) -> None:
    next(records)
    # Another program's first chunk may be larger than any record of ours.
    opcode = exact.read(1)
    exact.file.seek(-1, os.SEEK_CUR)
    record = next(records) if opcode == _METADATA_OPCODE else None
    if not isinstance(record, Metadata) or record.name != "trifinger-rpc" or "format_version" not in record.metadata:
        raise exact.foreign("it is an MCAP file that another program wrote")
    if (version := int(record.metadata["format_version"])) > FORMAT_VERSION:
        raise NewerRecordingError(
            f"{exact.path} has the newer format version {version}, and this release reads up to {FORMAT_VERSION}; "
            "upgrade trifinger-rpc"
        )
