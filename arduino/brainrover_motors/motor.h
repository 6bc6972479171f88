// One motor, with its ramp and its encoder.
#pragma once

#include <Arduino.h>
#include <util/atomic.h>

#include "bridge.h"

// Rest to full takes 320 ms, which spares the gears and the battery. Full to rest takes 85 ms.
constexpr uint8_t RAMP_STEP_MS = 5;
constexpr int16_t RAMP_UP = 4;
constexpr int16_t RAMP_DOWN = 15;

// Slotted-disc sensors chatter at each edge. This still allows 10,000 pulses a metre at 0.9 m/s.
constexpr uint8_t DEBOUNCE_US = 100;

class Motor {
 public:
  void begin(Bridge bridge, const uint8_t *pins) { channel_.begin(bridge, pins); }

  void aim(int16_t target) { target_ = target; }
  bool driven() const { return target_ != 0; }
  int16_t duty() const { return duty_; }
  int16_t target() const { return target_; }

  // Brake at once, with no ramp.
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
  void apply(int16_t duty) {
    if (duty) direction_ = duty > 0 ? 1 : -1;
    channel_.drive(duty);
    duty_ = duty;
  }

  Channel channel_;
  int16_t target_ = 0, duty_ = 0;
  volatile int8_t direction_ = 1;
  volatile uint16_t ticks_ = 0;
  uint32_t countedUs_ = 0;
};
