"""Talking to a board frame by frame, with no MotorLink between."""

from brainrover.hardware import wire

ANSWER_S = 0.006  # a command and its answers take 3 to 5 ms at 115200 baud


class Line:
    def __init__(self, board, clock):
        self.board, self.clock = board, clock
        self.sequence = 0
        self._port = board.open_port()
        self._reader = wire.ReportReader()
        self.at_boot = self.wait(0.01)

    def wait(self, seconds):
        """The reports that come in that time."""
        self.clock.advance(seconds)
        return self._reader.feed(self._port.read())

    def send(self, data, seconds=ANSWER_S):
        self._port.write(data)
        return self.wait(seconds)

    def frame(self, left, right):
        self.sequence = (self.sequence + 1) % 256
        return wire.Command(wire.DRIVE, self.sequence, left, right).encode()

    def drive(self, left, right, seconds=ANSWER_S):
        *sensors, telemetry = self.send(self.frame(left, right), seconds)
        assert len(sensors) <= 1
        self.sensors = sensors[0] if sensors else None
        return telemetry

    def set_off(self, left, right):
        """From any state, to steady at these duties."""
        self.drive(0, 0)
        for _ in range(3):
            self.drive(left, right, 0.15)
        return self.drive(left, right)

    @property
    def duty(self):
        return tuple(round(duty * wire.FULL_DUTY) for duty in self.board.duty)
