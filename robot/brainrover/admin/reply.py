"""How an admin command answers: one marked line of JSON on stdout, and perhaps a file after it.

The mark sets it apart from whatever a login script prints.
"""

import json
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from brainrover.core.errors import BrainroverError, InputError

_MARK = b"\nbrainrover-reply-1 "


@dataclass(frozen=True)
class Reply:
    fields: dict[str, Any] = field(default_factory=dict)
    file: bytes = b""
    more: Iterable[bytes] = ()  # the rest of a file that is too large to hold at once


def answer(action: Callable[[], Reply]) -> None:
    """Run the action, and send what it returns or the error that it raises."""
    try:
        reply = action()
    except BrainroverError as error:
        reply = Reply({"error": str(error), "bad_input": isinstance(error, InputError)})
    except OSError as error:
        reply = Reply({"error": f"{error}. Check the robot's card for space and for damage."})
    sys.stdout.buffer.write(_MARK + json.dumps(reply.fields).encode() + b"\n")
    sys.stdout.buffer.write(reply.file)
    sys.stdout.buffer.writelines(reply.more)
    sys.stdout.buffer.flush()
    if "error" in reply.fields:
        sys.exit(1)


def read_reply(output: bytes) -> Reply | None:
    """None if the output holds no whole reply. An error that it holds is raised."""
    line, whole, file = output.partition(_MARK)[2].partition(b"\n")
    if not whole:
        return None
    fields = json.loads(line)
    if "error" in fields:
        raise (InputError if fields.get("bad_input") else BrainroverError)(fields["error"])
    return Reply(fields, file)
