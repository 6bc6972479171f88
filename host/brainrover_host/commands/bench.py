"""`brainrover bench`."""

from brainrover.commands.options import Json, Quick


def bench(quick: Quick = False, as_json: Json = False) -> None:
    """Measure speed and memory, each beside its peer. It takes about ten minutes."""
    from brainrover.bench.figures import show
    from brainrover_host.bench.suite import measure_all

    show(measure_all(quick), as_json)
