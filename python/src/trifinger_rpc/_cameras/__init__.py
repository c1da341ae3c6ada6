"""Where pictures come from: Basler cameras, and whatever OpenCV opens. Only commands import this."""

import sys

try:
    import cv2  # noqa: F401
except ImportError as missing:
    sys.exit(f"error: this needs OpenCV; run pip install 'trifinger-rpc[opencv]' ({missing})")
