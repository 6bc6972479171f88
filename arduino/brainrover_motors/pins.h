// The UNO's pins. The build guide's table and diagram are made from this file.
#pragma once

#include <stdint.h>

// L298N channel A. Pins 9 and 10 share timer 1, which unlike timer 0 gives no pulse at duty 0.
constexpr uint8_t PIN_ENA = 9;
constexpr uint8_t PIN_IN1 = 4;
constexpr uint8_t PIN_IN2 = 5;

// L298N channel B.
constexpr uint8_t PIN_ENB = 10;
constexpr uint8_t PIN_IN3 = 6;
constexpr uint8_t PIN_IN4 = 7;

// Optional. Only pins 2 and 3 have interrupts of their own.
constexpr uint8_t PIN_LEFT_ENCODER = 2;
constexpr uint8_t PIN_RIGHT_ENCODER = 3;
