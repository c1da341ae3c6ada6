from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class DiagnosticLevel(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    DIAGNOSTIC_LEVEL_UNSPECIFIED: _ClassVar[DiagnosticLevel]
    DIAGNOSTIC_LEVEL_STATE: _ClassVar[DiagnosticLevel]
    DIAGNOSTIC_LEVEL_INFO: _ClassVar[DiagnosticLevel]
    DIAGNOSTIC_LEVEL_WARN: _ClassVar[DiagnosticLevel]
    DIAGNOSTIC_LEVEL_ERROR: _ClassVar[DiagnosticLevel]
DIAGNOSTIC_LEVEL_UNSPECIFIED: DiagnosticLevel
DIAGNOSTIC_LEVEL_STATE: DiagnosticLevel
DIAGNOSTIC_LEVEL_INFO: DiagnosticLevel
DIAGNOSTIC_LEVEL_WARN: DiagnosticLevel
DIAGNOSTIC_LEVEL_ERROR: DiagnosticLevel

class Diagnostic(_message.Message):
    __slots__ = ("timestamp_ms", "level", "code", "message", "source", "bus", "values")
    class ValuesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    TIMESTAMP_MS_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    CODE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    BUS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    timestamp_ms: float
    level: DiagnosticLevel
    code: str
    message: str
    source: str
    bus: str
    values: _containers.ScalarMap[str, float]
    def __init__(self, timestamp_ms: _Optional[float] = ..., level: _Optional[_Union[DiagnosticLevel, str]] = ..., code: _Optional[str] = ..., message: _Optional[str] = ..., source: _Optional[str] = ..., bus: _Optional[str] = ..., values: _Optional[_Mapping[str, float]] = ...) -> None: ...

class DurationStats(_message.Message):
    __slots__ = ("min_us", "avg_us", "max_us")
    MIN_US_FIELD_NUMBER: _ClassVar[int]
    AVG_US_FIELD_NUMBER: _ClassVar[int]
    MAX_US_FIELD_NUMBER: _ClassVar[int]
    min_us: float
    avg_us: float
    max_us: float
    def __init__(self, min_us: _Optional[float] = ..., avg_us: _Optional[float] = ..., max_us: _Optional[float] = ...) -> None: ...

class LoopTiming(_message.Message):
    __slots__ = ("cycles", "missed_periods", "lateness_p50_us", "lateness_p99_us", "lateness_max_us", "execution", "phases", "cycle", "histogram_percent", "phase_overflows", "period_overflows")
    CYCLES_FIELD_NUMBER: _ClassVar[int]
    MISSED_PERIODS_FIELD_NUMBER: _ClassVar[int]
    LATENESS_P50_US_FIELD_NUMBER: _ClassVar[int]
    LATENESS_P99_US_FIELD_NUMBER: _ClassVar[int]
    LATENESS_MAX_US_FIELD_NUMBER: _ClassVar[int]
    EXECUTION_FIELD_NUMBER: _ClassVar[int]
    PHASES_FIELD_NUMBER: _ClassVar[int]
    CYCLE_FIELD_NUMBER: _ClassVar[int]
    HISTOGRAM_PERCENT_FIELD_NUMBER: _ClassVar[int]
    PHASE_OVERFLOWS_FIELD_NUMBER: _ClassVar[int]
    PERIOD_OVERFLOWS_FIELD_NUMBER: _ClassVar[int]
    cycles: int
    missed_periods: int
    lateness_p50_us: float
    lateness_p99_us: float
    lateness_max_us: float
    execution: str
    phases: _containers.RepeatedCompositeFieldContainer[DurationStats]
    cycle: DurationStats
    histogram_percent: _containers.RepeatedScalarFieldContainer[float]
    phase_overflows: _containers.RepeatedScalarFieldContainer[int]
    period_overflows: int
    def __init__(self, cycles: _Optional[int] = ..., missed_periods: _Optional[int] = ..., lateness_p50_us: _Optional[float] = ..., lateness_p99_us: _Optional[float] = ..., lateness_max_us: _Optional[float] = ..., execution: _Optional[str] = ..., phases: _Optional[_Iterable[_Union[DurationStats, _Mapping]]] = ..., cycle: _Optional[_Union[DurationStats, _Mapping]] = ..., histogram_percent: _Optional[_Iterable[float]] = ..., phase_overflows: _Optional[_Iterable[int]] = ..., period_overflows: _Optional[int] = ...) -> None: ...
