// Drives two motors for as long as the Pi keeps asking. For the Arduino UNO and Nano.
// Nothing here waits, and nothing uses the heap.

#include <Arduino.h>
#include <avr/sleep.h>
#include <avr/wdt.h>

#include "motor.h"
#include "sensors.h"
#include "wire.h"
#include "wiring.h"

constexpr uint16_t SKETCH_VERSION = 2;

// A checksum of these files, by which the Pi knows whether to flash. The Arduino IDE gives none.
#ifndef SKETCH_BUILD
#define SKETCH_BUILD 0
#endif

// The promise is 300 ms. If the loop hangs just before this time is up, the hardware watchdog's
// 32 ms (on a clock good to about 10%) still fit.
constexpr uint16_t TIMEOUT_MS = 250;

static Wiring wiring;
static Motor left, right;
static Guards guards;
static Battery battery;
static CommandReader reader;

// While any flag is set, only a stop is obeyed. So frames that were held up somewhere, or a Pi
// that missed a restart, cannot set the robot off.
static uint8_t flags = BOOTED;
static uint8_t sequence;
static uint32_t heardMs, rampedMs, sampledMs;

// The sign of the duty that takes each wheel forward. Until the Pi has said, it is 0.
static int8_t leftForward, rightForward;

static void greet(bool booted) {
  send(Greeting{SYNC, GREETING, PROTOCOL_VERSION, SKETCH_VERSION, booted, SKETCH_BUILD,
                crc32(&wiring, sizeof wiring), {}, 0});
}

static bool inRange(int16_t duty) { return duty >= -FULL_DUTY && duty <= FULL_DUTY; }

static bool advances(int16_t duty, int8_t forward) { return duty && duty * forward >= 0; }

static bool eitherAdvances(int16_t leftDuty, int16_t rightDuty) {
  return advances(leftDuty, leftForward) || advances(rightDuty, rightForward);
}

// While a guard is tripped, no wheel may turn forward.
static void heedGuards() {
  if (!guards.tripped()) return;
  if (eitherAdvances(left.target(), right.target()) || eitherAdvances(left.duty(), right.duty())) {
    left.cut();
    right.cut();
  }
}

static void learnForward(const Command &command) {
  if (abs(command.left) != 1 || abs(command.right) != 1) return;
  leftForward = command.left;
  rightForward = command.right;
}

static void drive(const Command &command, uint32_t now) {
  if (!inRange(command.left) || !inRange(command.right)) return;
  const uint8_t found = flags;
  const uint8_t ahead = command.sequence - sequence;
  if (!found && (ahead == 0 || ahead >= 128)) return;  // a repeat must not keep the motors alive
  const uint8_t tripped = guards.tripped();
  if (!found || (!command.left && !command.right)) {
    flags = 0;
    sequence = command.sequence;
    heardMs = now;
    left.aim(command.left);
    right.aim(command.right);
    if (!eitherAdvances(command.left, command.right)) guards.forgetPast();
    heedGuards();
  }
  if (guards.fitted() || battery.fitted())
    send(Sensors{SYNC, SENSORS, tripped, leftForward, rightForward, battery.counts(), {}, 0});
  send(Telemetry{SYNC, TELEMETRY, command.sequence, found, left.duty(), right.duty(), left.ticks(),
                 right.ticks(), now, 0});
}

static void countLeft() { left.count(); }
static void countRight() { right.count(); }

static void beginEncoder(uint8_t pin, void (*count)()) {
  if (pin == NO_PIN) return;
  pinMode(pin, INPUT_PULLUP);
  attachInterrupt(digitalPinToInterrupt(pin), count, RISING);
}

void setup() {
  MCUSR = 0;
  wdt_enable(WDTO_30MS);
  wiring = storedWiring();
  left.begin(wiring.bridge, wiring.left);
  right.begin(wiring.bridge, wiring.right);
  beginEncoder(wiring.encoders[0], countLeft);
  beginEncoder(wiring.encoders[1], countRight);
  guards.begin(wiring.guards);
  battery.begin(wiring.battery);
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

  if (now != sampledMs) {
    sampledMs = now;
    guards.sample();
    battery.sample();
    heedGuards();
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
    if (command.kind == FORWARD) learnForward(command);
    if (command.kind == DRIVE) drive(command, now);
  }
}
