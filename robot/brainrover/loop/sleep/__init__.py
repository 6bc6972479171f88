"""Awake and asleep: the robot obeys only a wearer who is there. Start reading at `wakefulness`."""
