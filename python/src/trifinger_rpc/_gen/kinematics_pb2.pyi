from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Optional as _Optional

DESCRIPTOR: _descriptor.FileDescriptor

class ForwardKinematicsRequest(_message.Message):
    __slots__ = ("joint_positions",)
    JOINT_POSITIONS_FIELD_NUMBER: _ClassVar[int]
    joint_positions: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, joint_positions: _Optional[_Iterable[float]] = ...) -> None: ...

class ForwardKinematicsResponse(_message.Message):
    __slots__ = ("tip_positions", "jacobians")
    TIP_POSITIONS_FIELD_NUMBER: _ClassVar[int]
    JACOBIANS_FIELD_NUMBER: _ClassVar[int]
    tip_positions: _containers.RepeatedScalarFieldContainer[float]
    jacobians: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, tip_positions: _Optional[_Iterable[float]] = ..., jacobians: _Optional[_Iterable[float]] = ...) -> None: ...

class InverseKinematicsRequest(_message.Message):
    __slots__ = ("tip_positions", "initial_guess")
    TIP_POSITIONS_FIELD_NUMBER: _ClassVar[int]
    INITIAL_GUESS_FIELD_NUMBER: _ClassVar[int]
    tip_positions: _containers.RepeatedScalarFieldContainer[float]
    initial_guess: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, tip_positions: _Optional[_Iterable[float]] = ..., initial_guess: _Optional[_Iterable[float]] = ...) -> None: ...

class InverseKinematicsResponse(_message.Message):
    __slots__ = ("joint_positions", "errors_m")
    JOINT_POSITIONS_FIELD_NUMBER: _ClassVar[int]
    ERRORS_M_FIELD_NUMBER: _ClassVar[int]
    joint_positions: _containers.RepeatedScalarFieldContainer[float]
    errors_m: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, joint_positions: _Optional[_Iterable[float]] = ..., errors_m: _Optional[_Iterable[float]] = ...) -> None: ...
