"""What the server says about the robot's health and its own timing."""

from dataclasses import dataclass
from typing import Literal

from ._gen import diagnostics_pb2

DiagnosticLevel = Literal["state", "info", "warn", "error"]

_LEVELS: dict[int, DiagnosticLevel] = {
    diagnostics_pb2.DIAGNOSTIC_LEVEL_STATE: "state",
    diagnostics_pb2.DIAGNOSTIC_LEVEL_INFO: "info",
    diagnostics_pb2.DIAGNOSTIC_LEVEL_WARN: "warn",
    diagnostics_pb2.DIAGNOSTIC_LEVEL_ERROR: "error",
}


@dataclass(frozen=True)
class Diagnostic:
    """Something that the people running the robot should hear of, or a device's regular ``state``."""

    timestamp_ms: float
    """Unix time."""
    level: DiagnosticLevel
    code: str
    """Its kind, such as ``saturation``."""
    message: str
    source: str
    """The device that it is about, if any."""
    bus: str
    values: dict[str, float]
    """The figures in the message, by name."""


@dataclass(frozen=True)
class WatchedDiagnostic(Diagnostic):
    """An item of ``watch_diagnostics``."""

    missed: int
    """How many just before this one were lost because the reader fell behind."""


@dataclass(frozen=True)
class DurationStats:
    min_us: float
    avg_us: float
    max_us: float


@dataclass(frozen=True)
class LoopTiming:
    """How well the realtime loop has kept its period since the server started."""

    execution: str
    cycles: int
    missed_periods: int
    lateness_p50_us: float
    lateness_p99_us: float
    lateness_max_us: float
    phases: tuple[DurationStats, ...]
    """RX, DO and TX."""
    cycle: DurationStats
    histogram_percent: tuple[float, ...]
    """Cycles by length, in 8 bins of a quarter period, the last one open-ended."""
    phase_overflows: tuple[int, ...]
    period_overflows: int


def decode_diagnostic(message: diagnostics_pb2.Diagnostic) -> Diagnostic:
    return Diagnostic(
        timestamp_ms=message.timestamp_ms,
        level=_LEVELS.get(message.level, "info"),
        code=message.code,
        message=message.message,
        source=message.source,
        bus=message.bus,
        values=dict(message.values),
    )


def decode_timing(message: diagnostics_pb2.LoopTiming) -> LoopTiming:
    return LoopTiming(
        execution=message.execution,
        cycles=message.cycles,
        missed_periods=message.missed_periods,
        lateness_p50_us=message.lateness_p50_us,
        lateness_p99_us=message.lateness_p99_us,
        lateness_max_us=message.lateness_max_us,
        phases=tuple(map(_decode_durations, message.phases)),
        cycle=_decode_durations(message.cycle),
        histogram_percent=tuple(message.histogram_percent),
        phase_overflows=tuple(message.phase_overflows),
        period_overflows=message.period_overflows,
    )


def _decode_durations(message: diagnostics_pb2.DurationStats) -> DurationStats:
    return DurationStats(message.min_us, message.avg_us, message.max_us)
