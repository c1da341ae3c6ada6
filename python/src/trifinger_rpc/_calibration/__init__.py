"""From views of a ChArUco board to the cameras' calibration files. Only the command imports this."""

from .. import _cameras  # noqa: F401  It says how to install OpenCV.
