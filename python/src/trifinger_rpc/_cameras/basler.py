"""Basler's USB3 Vision cameras, which have no /dev/video device. The settings are those of trifinger_cameras."""

import contextlib
import functools
import os
import time
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from pypylon import genicam, pylon

from ..errors import CameraError
from ..images import SENSOR_SHAPE, Image

_PATIENCE_S = 1.0

# A camera keeps its settings until it loses power, so another program may have left any. A model may lack some.
_DEFAULTS = {
    "TriggerSelector": "FrameStart",
    "TriggerMode": "Off",
    "ExposureAuto": "Off",
    "ExposureTime": 1500,
    "GainAuto": "Off",
    "Gain": 0,
    "Gamma": 1,
    "LightSourcePreset": "Daylight5000K",
    "BalanceWhiteAuto": "Once",
    # The newest picture is then at most 10 ms old, and three cameras fit on one USB controller.
    "AcquisitionFrameRateEnable": 1,
    "AcquisitionFrameRate": 100,
}
# Either would change the pattern of colours, or lock the offsets.
_PLAIN_WINDOW = {"ReverseX": 0, "ReverseY": 0, "CenterX": 0, "CenterY": 0}
# In this order each fits beside the last, whatever the window was.
_WINDOW = (
    {"PixelFormat": "BayerRG8", "OffsetX": 0, "OffsetY": 0, "Height": SENSOR_SHAPE[0], "Width": SENSOR_SHAPE[1]},
    {"OffsetX": 92, "OffsetY": 2},
)


def transport_name() -> str:
    """Pylon's own search would try every transport, and so send to the network."""
    return "BaslerCamEmu" if os.environ.get("PYLON_CAMEMU", "0") not in ("", "0") else "BaslerUsb"


@functools.cache
def _transport(name: str) -> pylon.TransportLayer:
    transport = pylon.TlFactory.GetInstance().CreateTl(name)
    if transport is None:
        raise CameraError(f"Pylon has no transport {name}; install pypylon again")
    return transport


class BaslerSource:
    file_hz: float | None = None

    def __init__(self, name: str, settings: Path | None = None, exposure_us: float | None = None) -> None:
        """``name`` is a DeviceUserID or a serial number. ``settings`` is a file of features, as Pylon saves them."""
        self.name = name
        self.camera = pylon.InstantCamera()
        self._settings = settings
        self._exposure_us = exposure_us
        self._image: Image = np.zeros(SENSOR_SHAPE, np.uint8)

    def open(self) -> None:
        with self._explained("cannot be opened", "close any other program that uses it, and check Pylon's udev rules"):
            transport = _transport(transport_name())
            self.camera.Attach(transport.CreateDevice(self._find(transport)))
            self.camera.Open()
        self._set(_DEFAULTS, required=False)
        if self._settings is not None:
            with self._explained(f"refuses {self._settings}", "save that file from this camera with Pylon Viewer"):
                pylon.FeaturePersistence.Load(str(self._settings), self.camera.GetNodeMap(), True)
        if self._exposure_us is not None:
            self._set({"ExposureAuto": "Off", "ExposureTime": self._exposure_us})
        self._set(_PLAIN_WINDOW, required=False)
        for features in _WINDOW:
            self._set(features)
        with self._explained("does not start", "plug it into a USB 3 port"):
            self.camera.StartGrabbing(pylon.GrabStrategy_LatestImageOnly)

    def grab(self) -> bool:
        deadline_s = time.monotonic() + _PATIENCE_S
        with self._explained("gives no more pictures", "check its cable"):
            while not self.camera.IsCameraDeviceRemoved():
                result = self.camera.RetrieveResult(round(1000 * _PATIENCE_S), pylon.TimeoutHandling_ThrowException)
                try:
                    if result.GrabSucceeded():
                        self._image = result.GetArray()
                        return True
                    if time.monotonic() > deadline_s:
                        raise CameraError(
                            f"{self.name} gives only damaged pictures ({result.GetErrorDescription()}); "
                            "check its cable, or give it a USB 3 controller of its own"
                        )
                finally:
                    result.Release()
        raise CameraError(f"{self.name} has been unplugged; check its cable")

    def retrieve(self, side_px: int) -> Image:
        return self._image

    def close(self) -> None:
        self.camera.DestroyDevice()

    def _find(self, transport: pylon.TransportLayer) -> pylon.DeviceInfo:
        devices = transport.EnumerateDevices()
        found = [device for device in devices if self.name in (device.GetUserDefinedName(), device.GetSerialNumber())]
        if len(found) == 1:
            return found[0]
        if not devices:
            raise CameraError(f"{self.name} is missing: there is no Basler camera; check the cables and the udev rules")
        present = ", ".join(f"{each.GetSerialNumber()} ({each.GetUserDefinedName() or 'no name'})" for each in devices)
        raise CameraError(
            f"{self.name} {'names several' if found else 'is missing from the'} Basler cameras, which are {present}; "
            "check its cable, set its DeviceUserID with Pylon Viewer, or give basler:SERIAL"
        )

    def _set(self, features: Mapping[str, object], *, required: bool = True) -> None:
        for feature, value in features.items():
            with self._explained(f"refuses {feature} = {value}", "check the value and the camera's model"):
                if required or self._can_set(feature):
                    self.camera.GetNodeMap().GetNode(feature).FromString(str(value))

    def _can_set(self, feature: str) -> bool:
        try:
            return bool(genicam.IsWritable(self.camera.GetNodeMap().GetNode(feature)))
        except genicam.LogicalErrorException:  # How pypylon 4 says that the camera has no such feature.
            return False

    @contextlib.contextmanager
    def _explained(self, problem: str, fix: str) -> Iterator[None]:
        try:
            yield
        except genicam.GenericException as error:
            cause = str(error).split(" : ")[0].strip()  # The rest is a place in Pylon's source.
            raise CameraError(f"{self.name} {problem} ({cause}); {fix}") from error
