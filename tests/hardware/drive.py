"""Running a MotorLink as the loop does."""


def run(link, clock, motion, seconds, tick_s=0.05, each_tick=lambda: None):
    """The Link at the last tick."""
    for _ in range(round(seconds / tick_s)):
        state = link.poll()
        link.drive(motion)
        clock.advance(tick_s)
        each_tick()
    return state
