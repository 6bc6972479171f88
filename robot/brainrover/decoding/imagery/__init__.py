"""Motor imagery: windows, features, a linear classifier, and evidence toward a command."""

from brainrover.decoding.bundle import Bundle
from brainrover.decoding.decoder import Decoder, DecoderOptions
from brainrover.decoding.imagery.decoder import ImageryDecoder, ImageryModel


def open_decoder(bundle: Bundle, options: DecoderOptions) -> Decoder:
    return ImageryDecoder(ImageryModel.from_bundle(bundle), options.rate_hz)
