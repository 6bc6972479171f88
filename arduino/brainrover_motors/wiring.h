// What is wired to which pin. Before it flashes the sketch, the Pi writes the robot's own settings
// over this table in the built file (hardware/wiring.py), so that it needs no compiler.
#pragma once

#include <Arduino.h>

#include "pins.h"

constexpr uint8_t NO_PIN = 255;
constexpr uint8_t GUARD_COUNT = 4;

enum Bridge : uint8_t {
  THREE_INPUTS,     // L298N, TB6612: PWM, IN1, IN2
  PWM_DIR,          // Cytron and the like: PWM, DIR
  TWO_INPUTS,       // DRV8833: IN1, IN2, both with PWM
  TWO_INPUTS_HIGH,  // L9110: the same, on a module that pulls both up
};

struct Wiring {
  Bridge bridge;
  uint8_t left[3], right[3];
  uint8_t encoders[2];
  uint8_t guards[GUARD_COUNT];  // left and right bumper, left and right cliff sensor
  uint8_t battery;
};

static const struct {
  char mark[8];
  Wiring wiring;
} STORED PROGMEM = {
    {'#', 'W', 'I', 'R', 'I', 'N', 'G', '#'},
    {THREE_INPUTS,
     {PIN_ENA, PIN_IN1, PIN_IN2},
     {PIN_ENB, PIN_IN3, PIN_IN4},
     {PIN_LEFT_ENCODER, PIN_RIGHT_ENCODER},
     {NO_PIN, NO_PIN, NO_PIN, NO_PIN},
     NO_PIN},
};

// memcpy_P reads the flash itself, so the compiler cannot fold the defaults into the code.
inline Wiring storedWiring() {
  Wiring wiring;
  memcpy_P(&wiring, &STORED.wiring, sizeof wiring);
  return wiring;
}
