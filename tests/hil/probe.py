"""Exercises an Arduino and prints what it reports, as JSON: `python probe.py PORT DUTY`.

It is sent to the robot and run there, so that Wi-Fi has no part in the timing, and it times by the
Arduino's own clock. It needs only the robot's package.
"""

import json
import sys
import time
from contextlib import closing
from random import Random

from brainrover.hardware import wire
from brainrover.hardware.ports import SerialPort
from brainrover.hardware.sketch import ask_version

PATIENCE_S = 30


class Probe:
    def __init__(self, port):
        self.port, self.reader, self.sequence = port, wire.ReportReader(), 0

    def next_report(self, wanted, ask=b""):
        deadline_s = time.monotonic() + PATIENCE_S
        while time.monotonic() < deadline_s:
            self.port.write(ask)
            time.sleep(0.25 if ask else 0.002)
            for report in self.reader.feed(self.port.read()):
                if wanted(report):
                    return report
        sys.exit("The Arduino does not answer.")

    def drive(self, duty, then_s=0.0, after=b""):
        self.sequence = (self.sequence + 1) % 256
        self.port.write(after + wire.Command(wire.DRIVE, self.sequence, duty, duty).encode())
        answer = self.next_report(lambda report: getattr(report, "sequence", -1) == self.sequence)
        time.sleep(then_s)
        return answer._asdict()

    def set_off(self, duty):
        self.drive(0)
        return [self.drive(duty, 0.04) for _ in range(12)]


def main(port, duty):
    found = {"version": ask_version(port, PATIENCE_S), "gaps": [], "steady": [], "noise": []}
    with closing(SerialPort(port)) as line:
        probe, random = Probe(line), Random(0)
        time.sleep(2)
        probe.next_report(bool, ask=wire.Command(wire.HELLO).encode())
        found["boot"] = probe.drive(0)
        found["noise"] = [probe.drive(0, after=random.randbytes(500)) for _ in range(10)]
        gap_s, longest_ms = 0.15, 0
        while longest_ms < 300 and gap_s < PATIENCE_S:  # a slow emulator needs longer pauses
            found["steady"] += probe.set_off(duty)
            before, after = probe.drive(duty, gap_s), probe.drive(duty)
            longest_ms, gap_s = after["uptime_ms"] - before["uptime_ms"], gap_s * 1.35
            found["gaps"].append({"gap_ms": longest_ms, **after})
        probe.drive(0)
    print(json.dumps(found))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
