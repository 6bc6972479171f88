// The wire protocol, as in docs/motor-protocol.md. The AVR is little-endian and pads nothing, so
// these structs are the bytes on the line.
#pragma once

#include <Arduino.h>

constexpr uint8_t PROTOCOL_VERSION = 2;
constexpr uint32_t BAUD = 115200;

constexpr uint8_t SYNC = 0xA5;
enum Kind : uint8_t {
  HELLO = 'H', DRIVE = 'D', FORWARD = 'F', GREETING = 'G', TELEMETRY = 'T', SENSORS = 'S'
};
enum Flag : uint8_t { BOOTED = 1, TIMED_OUT = 2, IDLE = 4 };

struct Command {
  uint8_t sync, kind, sequence;
  int16_t left, right;
  uint32_t crc;
};

struct Greeting {
  uint8_t sync, kind, protocol;
  uint16_t sketchVersion;
  uint8_t booted;
  uint32_t build, wiring;
  uint8_t spare[2];
  uint32_t crc;
};

struct Telemetry {
  uint8_t sync, kind, sequence, flags;
  int16_t left, right;
  uint16_t leftTicks, rightTicks;
  uint32_t uptimeMs, crc;
};

struct Sensors {
  uint8_t sync, kind, tripped;
  int8_t leftForward, rightForward;
  uint16_t batteryCounts;
  uint8_t spare[9];
  uint32_t crc;
};

static_assert(sizeof(Command) == 11 && sizeof(Greeting) == 20 && sizeof(Telemetry) == 20 &&
                  sizeof(Sensors) == 20,
              "a frame's size is part of the protocol");

// zlib's CRC-32.
inline uint32_t crc32(const void *data, uint8_t size) {
  const uint8_t *bytes = static_cast<const uint8_t *>(data);
  uint32_t crc = 0xFFFFFFFF;
  for (uint8_t i = 0; i < size; i++) {
    crc ^= bytes[i];
    for (uint8_t bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xEDB88320 : crc >> 1;
  }
  return ~crc;
}

template <typename Frame> uint32_t checksum(const Frame &frame) {
  return crc32(&frame, sizeof frame - sizeof frame.crc);
}

// Drops the frame if the buffer has no room for it, since Serial.write would wait.
template <typename Frame> void send(Frame frame) {
  if (Serial.availableForWrite() < static_cast<int>(sizeof frame)) return;
  frame.crc = checksum(frame);
  Serial.write(reinterpret_cast<const uint8_t *>(&frame), sizeof frame);
}

// Slides a window over the bytes heard, so the first whole frame after any noise is found.
class CommandReader {
 public:
  bool feed(uint8_t heard, Command &command) {
    uint8_t *bytes = reinterpret_cast<uint8_t *>(&window_);
    memmove(bytes, bytes + 1, sizeof window_ - 1);
    bytes[sizeof window_ - 1] = heard;
    if (window_.sync != SYNC || window_.crc != checksum(window_)) return false;
    command = window_;
    window_ = Command();
    return true;
  }

 private:
  Command window_ = Command();
};
