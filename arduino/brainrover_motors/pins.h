// The default pins, which are also the defaults of the settings under [motors] in robot.toml.
// To move a pin, change its setting: that lasts through updates.
#pragma once

#include <Arduino.h>

// The left motor on an L298N or TB6612. Pins 9 and 10 share a timer, and so a PWM frequency.
constexpr uint8_t PIN_ENA = 9;
constexpr uint8_t PIN_IN1 = 4;
constexpr uint8_t PIN_IN2 = 5;

// The right motor.
constexpr uint8_t PIN_ENB = 10;
constexpr uint8_t PIN_IN3 = 6;
constexpr uint8_t PIN_IN4 = 7;

// Optional. Only pins 2 and 3 have interrupts of their own.
constexpr uint8_t PIN_LEFT_ENCODER = 2;
constexpr uint8_t PIN_RIGHT_ENCODER = 3;
