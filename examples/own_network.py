"""Train a small EEGNet in Keras, convert it to TFLite, and import it as a brainrover model.

    pip install tensorflow
    python examples/own_network.py --out me.brm day1.edf day2.edf day3.edf

The network learns from all the recordings but the last, which sets the thresholds and gives the
verdict. They need `left`, `right` and `rest` cues. With no recordings it uses synthetic signal.
EEGNet is the design of Lawhern et al. (2018).
"""

import argparse
from pathlib import Path

import numpy as np
import tensorflow as tf
from keras import Input, Sequential, layers, utils
from scipy import signal

import brainrover_host as br

CHANNELS = ["C3", "C4", "CP3", "CP4"]
CLASSES = ["left", "right", "rest"]
BAND_HZ = (8.0, 30.0)
WINDOW_S = 1.0
INPUT_SCALE = 0.1  # brings microvolts near 1


def cut_windows(recordings: list[br.Recording]) -> tuple[np.ndarray, np.ndarray]:
    """Windows filtered as the robot filters them: forward only, by a fourth-order Butterworth."""
    windows, labels = [], []
    for recording in recordings:
        rate_hz = recording.rate_hz
        band = signal.butter(4, BAND_HZ, "bandpass", fs=rate_hz, output="sos")
        uv = signal.sosfilt(band, np.nan_to_num(recording.pick(CHANNELS).uv))
        size = round(WINDOW_S * rate_hz)
        for cue in (marker for marker in recording.markers if marker.label in CLASSES):
            for after_s in np.arange(0.5, 3.01, 0.25):
                window = uv[:, round((cue.t + after_s) * rate_hz) :][:, :size]
                if window.shape[1] == size:
                    windows.append(window * INPUT_SCALE)
                    labels.append(CLASSES.index(cue.label))
    return np.array(windows, np.float32)[..., None], np.array(labels)


def eegnet(shape: tuple[int, ...]) -> Sequential:
    return Sequential(
        [
            Input(shape),
            layers.Conv2D(4, (1, 32), padding="same", use_bias=False),
            layers.BatchNormalization(momentum=0.9),
            layers.DepthwiseConv2D((shape[0], 1), depth_multiplier=2, use_bias=False),
            layers.BatchNormalization(momentum=0.9),
            layers.ReLU(),
            layers.AveragePooling2D((1, 4)),
            layers.Dropout(0.25),
            layers.SeparableConv2D(8, (1, 16), padding="same", use_bias=False),
            layers.BatchNormalization(momentum=0.9),
            layers.ReLU(),
            layers.AveragePooling2D((1, 8)),
            layers.Flatten(),
            layers.Dropout(0.25),
            layers.Dense(len(CLASSES), activation="softmax"),
        ]
    )


def to_tflite(network: Sequential, examples: np.ndarray, int8: bool) -> bytes:
    converter = tf.lite.TFLiteConverter.from_keras_model(network)
    if int8:
        converter.optimizations = [tf.lite.Optimize.DEFAULT]
        converter.representative_dataset = lambda: ([window[None]] for window in examples[::10])
        converter.target_spec.supported_ops = [tf.lite.OpsSet.TFLITE_BUILTINS_INT8]
        converter.inference_input_type = converter.inference_output_type = tf.int8
    return converter.convert()


def main() -> None:
    parser = argparse.ArgumentParser(description="Train an EEGNet, and import it.")
    parser.add_argument("files", nargs="*", help="two or more labelled recordings at one rate")
    parser.add_argument("--out", type=Path, default=Path("eegnet.brm"))
    parser.add_argument("--int8", action="store_true", help="smaller, and quicker on a Pi")
    arguments = parser.parse_args()
    if len(arguments.files) == 1:
        parser.error("give two or more recordings, so that one is left to judge the network by")
    recordings = [br.read(path) for path in arguments.files]
    *learnt, unseen = recordings or [br.synthetic("imagery", seed) for seed in range(3)]

    utils.set_random_seed(0)
    windows, labels = cut_windows(learnt)
    network = eegnet(windows.shape[1:])
    network.compile("adam", "sparse_categorical_crossentropy")
    network.fit(windows, labels, batch_size=32, epochs=15, verbose=0)
    tflite = arguments.out.with_suffix(".tflite")
    tflite.write_bytes(to_tflite(network, windows, arguments.int8))

    model = br.import_network(
        tflite,
        [unseen],
        channels=CHANNELS,
        rate_hz=learnt[0].rate_hz,
        window_s=WINDOW_S,
        band_hz=BAND_HZ,
        classes=CLASSES,
        input_scale=INPUT_SCALE,
    )
    model.save(arguments.out)
    print(model)


if __name__ == "__main__":
    main()
