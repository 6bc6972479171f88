from brainrover.config.pins import ButtonConfig
from brainrover.hardware.button import PiButton


def test_it_is_down_while_held_and_once_for_a_press_between_calls(factory):
    button, pin = PiButton(ButtonConfig(), factory), factory.pin(26)
    assert (pin.pull, button.is_down()) == ("up", False)
    pin.drive_low()
    assert [button.is_down(), button.is_down()] == [True, True]
    pin.drive_high()
    assert not button.is_down()
    pin.drive_low()
    pin.drive_high()
    assert [button.is_down(), button.is_down()] == [True, False]
