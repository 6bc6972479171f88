"""What the laptop's commands do on the robot.

`installer` and all that it imports run as root on the system's own Python, before any library is
installed, so they keep to the standard library. The rest runs as the service's user.
"""
