"""gpiozero's own lgpio back end, on a Pi 5 whose chips are numbered as each kernel does it."""

import struct
import sys
from unittest.mock import Mock

import pytest
from gpiozero import Device
from gpiozero.pins import local

from brainrover.core.errors import InputError
from brainrover.hardware import gpio

OTHER, HEADER = "gpio-brcmstb@107d508500", "pinctrl-rp1"


@pytest.fixture
def lgpio(tmp_path, monkeypatch):
    def ioctl(chip, request, _):
        assert request == 2 << 30 | 68 << 16 | 0xB4 << 8 | 1  # _IOR(0xB4, 1, struct gpiochip_info)
        return struct.pack("32s32sI", *chip.read().split(), 54)

    lgpio = Mock()
    monkeypatch.setattr(gpio, "DEVICES", tmp_path)
    monkeypatch.setattr("fcntl.ioctl", ioctl)
    monkeypatch.setitem(sys.modules, "lgpio", lgpio)
    monkeypatch.setattr(local, "get_pi_revision", lambda: 0xD04170)
    monkeypatch.setattr(Device, "pin_factory", None)
    monkeypatch.delenv("GPIOZERO_PIN_FACTORY", raising=False)
    yield lgpio
    sys.modules.pop("gpiozero.pins.lgpio", None)


def make_chips(labels):
    for number, label in labels.items():
        (gpio.DEVICES / f"gpiochip{number}").write_text(f"gpiochip{number} {label}")


@pytest.mark.parametrize(
    ("others", "header"), [((0, 1, 2, 3), 4), ((10, 11, 12, 13), 0), ((11, 12, 13, 14), 15)]
)
def test_the_headers_chip_is_found_by_its_label(lgpio, others, header):
    make_chips(dict.fromkeys(others, OTHER) | {header: HEADER})
    assert gpio.is_lgpio(gpio.pin_factory())
    assert gpio.pin_factory().chip == header
    lgpio.gpiochip_open.assert_called_once_with(header)


def test_the_environment_may_name_another_back_end(lgpio, monkeypatch):
    make_chips({0: HEADER})
    monkeypatch.setenv("GPIOZERO_PIN_FACTORY", "mock")
    assert not gpio.is_lgpio(gpio.pin_factory())


def test_a_chip_that_does_not_open_is_an_error_with_a_remedy(lgpio):
    make_chips({0: HEADER})
    lgpio.gpiochip_open.side_effect = Exception("can not open gpiochip")
    with pytest.raises(InputError, match=r"can not open gpiochip.*gpio group"):
        gpio.pin_factory()
