// One channel of the L298N, with its ramp and its encoder.
#pragma once

#include <Arduino.h>
#include <util/atomic.h>

constexpr int16_t FULL_DUTY = 255;

// Rest to full takes 320 ms, which spares the gears and the battery. Full to rest takes 85 ms.
constexpr uint8_t RAMP_STEP_MS = 5;
constexpr int16_t RAMP_UP = 4;
constexpr int16_t RAMP_DOWN = 15;

// Slotted-disc sensors chatter at each edge. This still allows 10,000 pulses a metre at 0.9 m/s.
constexpr uint8_t DEBOUNCE_US = 100;

class Motor {
 public:
  Motor(uint8_t enable, uint8_t forward, uint8_t backward)
      : enable_(enable), forward_(forward), backward_(backward) {}

  void begin() {
    cut();
    pinMode(enable_, OUTPUT);
    pinMode(forward_, OUTPUT);
    pinMode(backward_, OUTPUT);
  }

  void aim(int16_t target) { target_ = target; }
  bool driven() const { return target_ != 0; }
  int16_t duty() const { return duty_; }

  // Off at once, with no ramp.
  void cut() {
    target_ = 0;
    apply(0);
  }

  // One step toward the target. A reversal rests for a step at zero.
  void ramp() {
    if (duty_ == target_) return;
    const int8_t sign = (duty_ ? duty_ : target_) > 0 ? 1 : -1;
    const int16_t size = duty_ * sign, wanted = max(target_ * sign, 0);
    apply(sign * (wanted > size ? min(wanted, size + RAMP_UP) : max(wanted, size - RAMP_DOWN)));
  }

  // From the encoder's interrupt. One wire tells no direction, so the last one driven is taken.
  void count() {
    const uint32_t now = micros();
    if (now - countedUs_ < DEBOUNCE_US) return;
    countedUs_ = now;
    ticks_ += direction_;
  }

  uint16_t ticks() const {
    uint16_t ticks;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { ticks = ticks_; }
    return ticks;
  }

 private:
  // The bridge is disabled whenever its inputs change, and at rest all three pins are low.
  void apply(int16_t duty) {
    if (!duty) analogWrite(enable_, 0);
    digitalWrite(forward_, duty > 0);
    digitalWrite(backward_, duty < 0);
    if (duty) {
      direction_ = duty > 0 ? 1 : -1;
      analogWrite(enable_, abs(duty));
    }
    duty_ = duty;
  }

  const uint8_t enable_, forward_, backward_;
  int16_t target_ = 0, duty_ = 0;
  volatile int8_t direction_ = 1;
  volatile uint16_t ticks_ = 0;
  uint32_t countedUs_ = 0;
};
