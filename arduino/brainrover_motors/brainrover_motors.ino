// Drives two motors through an L298N, for as long as the Pi keeps asking. For the Arduino UNO.
// Nothing here waits, and nothing uses the heap.

#include <Arduino.h>
#include <avr/sleep.h>
#include <avr/wdt.h>

#include "motor.h"
#include "pins.h"
#include "wire.h"

// Raise this with every change: a robot is flashed only when its version differs.
constexpr uint16_t SKETCH_VERSION = 1;

// The promise is 300 ms. If the loop hangs just before this time is up, the hardware watchdog's
// 32 ms (on a clock good to about 10%) still fit.
constexpr uint16_t TIMEOUT_MS = 250;

static Motor left(PIN_ENA, PIN_IN1, PIN_IN2), right(PIN_ENB, PIN_IN3, PIN_IN4);
static CommandReader reader;

// While any flag is set, only a stop is obeyed. So frames that were held up somewhere, or a Pi
// that missed a restart, cannot set the robot off.
static uint8_t flags = BOOTED;
static uint8_t sequence;
static uint32_t heardMs, rampedMs;

static void greet(bool booted) {
  send(Greeting{SYNC, GREETING, PROTOCOL_VERSION, SKETCH_VERSION, booted, {}, 0});
}

static bool inRange(int16_t duty) { return duty >= -FULL_DUTY && duty <= FULL_DUTY; }

static void drive(const Command &command, uint32_t now) {
  if (!inRange(command.left) || !inRange(command.right)) return;
  const uint8_t found = flags;
  const uint8_t ahead = command.sequence - sequence;
  if (!found && (ahead == 0 || ahead >= 128)) return;  // a repeat must not keep the motors alive
  if (!found || (!command.left && !command.right)) {
    flags = 0;
    sequence = command.sequence;
    heardMs = now;
    left.aim(command.left);
    right.aim(command.right);
  }
  send(Telemetry{SYNC, TELEMETRY, command.sequence, found, left.duty(), right.duty(), left.ticks(),
                 right.ticks(), now, 0});
}

static void countLeft() { left.count(); }
static void countRight() { right.count(); }

void setup() {
  MCUSR = 0;
  wdt_enable(WDTO_30MS);
  left.begin();
  right.begin();
  pinMode(PIN_LEFT_ENCODER, INPUT_PULLUP);
  pinMode(PIN_RIGHT_ENCODER, INPUT_PULLUP);
  attachInterrupt(digitalPinToInterrupt(PIN_LEFT_ENCODER), countLeft, RISING);
  attachInterrupt(digitalPinToInterrupt(PIN_RIGHT_ENCODER), countRight, RISING);
  set_sleep_mode(SLEEP_MODE_IDLE);
  Serial.begin(BAUD);
  greet(true);
}

void loop() {
  wdt_reset();
  const uint32_t now = millis();

  if (!flags && now - heardMs >= TIMEOUT_MS) {
    flags = left.driven() || right.driven() ? TIMED_OUT : IDLE;
    left.cut();
    right.cut();
  }

  if (now - rampedMs >= RAMP_STEP_MS) {
    rampedMs += RAMP_STEP_MS;
    left.ramp();
    right.ramp();
  }

  // One byte a pass, so that a flood cannot starve the time-out.
  Command command;
  if (!Serial.available()) {
    sleep_mode();  // until the next byte, or the millisecond timer
  } else if (reader.feed(Serial.read(), command)) {
    if (command.kind == HELLO) greet(false);
    if (command.kind == DRIVE) drive(command, now);
  }
}
