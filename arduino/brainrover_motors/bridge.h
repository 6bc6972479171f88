// One channel of a motor driver: from a duty to the levels that the driver's truth table asks for.
#pragma once

#include <Arduino.h>

#include "wiring.h"

constexpr int16_t FULL_DUTY = 255;

class Channel {
 public:
  // Each pin starts at the level that it had while the Arduino was in reset, so nothing twitches.
  void begin(Bridge bridge, const uint8_t *pins) {
    bridge_ = bridge;
    pins_ = pins;
    for (uint8_t i = 0; i < 3 && pins[i] != NO_PIN; i++) {
      digitalWrite(pins[i], bridge == TWO_INPUTS_HIGH);
      pinMode(pins[i], OUTPUT);
    }
  }

  // A duty of zero brakes. The sign changes only by way of zero.
  void drive(int16_t duty) {
    const int8_t way = (duty > 0) - (duty < 0);
    const bool turned = way != way_;
    if (!way && !turned) return;
    way_ = way;
    if (bridge_ == THREE_INPUTS) {
      if (turned) {
        analogWrite(pins_[0], 0);  // disabled while its inputs change
        digitalWrite(pins_[1], way >= 0);
        digitalWrite(pins_[2], way <= 0);
      }
      analogWrite(pins_[0], way ? abs(duty) : FULL_DUTY);  // both inputs high, and enabled: brake
    } else if (bridge_ == PWM_DIR) {
      if (way) digitalWrite(pins_[1], way < 0);
      analogWrite(pins_[0], abs(duty));  // these drivers brake while PWM is low
    } else {
      // One input stays high and the other dips, so it brakes between pulses. Coasting between
      // them would leave little torque at low speed.
      analogWrite(pins_[0], FULL_DUTY + min(duty, 0));
      analogWrite(pins_[1], FULL_DUTY - max(duty, 0));
    }
  }

 private:
  Bridge bridge_ = THREE_INPUTS;
  const uint8_t *pins_ = nullptr;
  int8_t way_ = 0;
};
