"""A table of text as a recording."""

from brainrover_host.files.assembly import assemble
from brainrover_host.files.source import Saved, Source
from brainrover_host.files.text.layout import find_layout
from brainrover_host.files.text.preview import preview
from brainrover_host.files.text.rows import read_rows
from brainrover_host.files.text.sd_card import is_sd_card, read_sd_card


def read_text(source: Source) -> Saved:
    if is_sd_card(source):
        return assemble(source, read_sd_card(source))
    table = preview(source)
    return assemble(source, read_rows(table, find_layout(table)))
