"""The server as standard gRPC tools see it, and this package beside the proto."""

import socket

import grpc
import pytest
from google.protobuf import descriptor_pool, message_factory
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase

import trifinger_rpc
from trifinger_rpc._gen import error_pb2
from trifinger_rpc._transport.connection import _ERROR_BY_REASON


@pytest.fixture
def channel(server):
    with grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]) as channel:
        yield channel


@pytest.mark.parametrize("service", ["", "trifinger.v1.RobotService"])
def test_health(channel, service):
    reply = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(service=service))
    assert reply.status == health_pb2.HealthCheckResponse.SERVING


def test_reflection_is_enough_to_make_a_call(channel):
    database = ProtoReflectionDescriptorDatabase(channel)
    assert {"trifinger.v1.RobotService", "trifinger.v1.KinematicsService"} <= set(database.get_services())
    service = descriptor_pool.DescriptorPool(database).FindServiceByName("trifinger.v1.RobotService")
    response = message_factory.GetMessageClass(service.methods_by_name["DescribeRobot"].output_type)
    reply = response.FromString(channel.unary_unary("/trifinger.v1.RobotService/DescribeRobot")(b""))
    assert len(reply.joint_names) == 9


def test_every_reason_has_an_error_class():
    assert {"ERROR_REASON_UNSPECIFIED", *_ERROR_BY_REASON} == set(error_pb2.ErrorReason.keys())


def test_info_describes_the_robot(robot):
    info = robot.info
    assert (info.server_version, info.mode, info.hardware) == (trifinger_rpc.__version__, "lockstep", False)
    assert (info.period_s, info.history_length, info.max_torque_nm) == pytest.approx((0.001, 1000, 0.396))


def test_a_proxy_in_the_environment_is_not_used(server, monkeypatch):
    with socket.socket() as refusing:
        refusing.bind(("127.0.0.1", 0))
        monkeypatch.setenv("grpc_proxy", f"http://127.0.0.1:{refusing.getsockname()[1]}")
        monkeypatch.setenv("no_grpc_proxy", "")
        with server.connect() as robot:
            assert robot.get_state().phase == "idle"
