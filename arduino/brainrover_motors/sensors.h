// The bumpers and cliff sensors, together called guards, and the motor battery's divider.
#pragma once

#include <Arduino.h>

#include "wiring.h"

// Motor noise on a long wire lasts microseconds. The promise is a stop within 20 ms.
constexpr uint8_t TRIP_MS = 4;

// A guard holds its pin low while all is well, so a cut wire reads as danger.
class Guards {
 public:
  void begin(const uint8_t *pins) {
    pins_ = pins;
    for (uint8_t i = 0; i < GUARD_COUNT; i++) {
      if (pins[i] == NO_PIN) continue;
      pinMode(pins[i], INPUT_PULLUP);
      fitted_ = true;
    }
  }

  // Once a millisecond.
  void sample() {
    for (uint8_t i = 0; i < GUARD_COUNT; i++) {
      if (pins_[i] == NO_PIN || !digitalRead(pins_[i])) highMs_[i] = 0;
      else if (highMs_[i] < TRIP_MS) highMs_[i]++;
      if (highMs_[i] == TRIP_MS) tripped_ |= 1 << i;
    }
  }

  // A guard stays tripped until this is called, so that the robot does not bounce off a wall and
  // drive into it again before the Pi has heard.
  void forgetPast() {
    for (uint8_t i = 0; i < GUARD_COUNT; i++)
      if (highMs_[i] < TRIP_MS) tripped_ &= ~(1 << i);
  }

  bool fitted() const { return fitted_; }
  uint8_t tripped() const { return tripped_; }

 private:
  const uint8_t *pins_ = nullptr;
  uint8_t highMs_[GUARD_COUNT] = {}, tripped_ = 0;
  bool fitted_ = false;
};

// analogRead would wait for its conversion. This takes the last one, and starts the next.
class Battery {
 public:
  void begin(uint8_t pin) {
    fitted_ = pin != NO_PIN;
    if (fitted_) ADMUX = _BV(REFS0) | (pin - A0);
  }

  void sample() {
    if (!fitted_ || ADCSRA & _BV(ADSC)) return;
    counts_ = ADC;
    ADCSRA |= _BV(ADSC);
  }

  bool fitted() const { return fitted_; }
  uint16_t counts() const { return counts_; }

 private:
  uint16_t counts_ = 0;
  bool fitted_ = false;
};
