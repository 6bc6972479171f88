"""The laptop tool: read recordings, train, report, and reach the robot over SSH."""

import brainrover  # noqa: F401  (it keeps the old import paths working)
