"""Eye-closure codes and the eye-closure switch, read from the alpha rhythm."""

from typing import TYPE_CHECKING

from brainrover.errors import InputError

if TYPE_CHECKING:
    from brainrover.decoding.bundle import Bundle
    from brainrover.decoding.decoder import Decoder, DecoderOptions

CALIBRATED = "calibrated"
PAPER = "paper"


def open_decoder(bundle: "Bundle", options: "DecoderOptions") -> "Decoder":
    # Imported here so that `codes` can be had without the TFLite runtime.
    if bundle.method == CALIBRATED:
        from brainrover.decoding.alpha.decoder import AlphaDecoder

        return AlphaDecoder(bundle, options)
    if bundle.method == PAPER:
        from brainrover.decoding.alpha.paper import PaperDecoder

        return PaperDecoder(bundle, options)
    raise InputError(
        f"This brainrover has no alpha method {bundle.method!r}. Update it, or train again."
    )
