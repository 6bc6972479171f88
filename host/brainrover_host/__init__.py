"""The laptop tool: read recordings, train, report, and reach the robot over SSH."""
