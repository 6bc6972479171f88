// An Arduino UNO or Nano in libsimavr, as a shared library for emulator.py.

#include <stdlib.h>
#include <string.h>

#include <simavr/avr_adc.h>
#include <simavr/avr_extint.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_timer.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_hex.h>

enum { HZ = 16000000, QUEUE = 1 << 16, BOOT_START = 0x7e00 };
// Addresses in the ATmega328P's data space.
enum { DDRB = 0x24, PORTB = 0x25, DDRD = 0x2a, PORTD = 0x2b, MCUSR = 0x54, UCSR0B = 0xc1 };
enum { DDRC = 0x27, PORTC = 0x28, TCCR0A = 0x44, OCR0A = 0x47, OCR0B = 0x48 };
enum { TCCR1A = 0x80, OCR1AL = 0x88, OCR1BL = 0x8a, TCCR2A = 0xb0, OCR2A = 0xb3, OCR2B = 0xb4 };
enum { EXTRF = 2, RXEN = 0x10, OLD_BOOT_START = 0x7800, PWM_PINS = 6 };

static const struct { int pin, control, connected, compare; } PWM[PWM_PINS] = {
    {3, TCCR2A, 0x20, OCR2B},  {5, TCCR0A, 0x20, OCR0B},   {6, TCCR0A, 0x80, OCR0A},
    {9, TCCR1A, 0x80, OCR1AL}, {10, TCCR1A, 0x20, OCR1BL}, {11, TCCR2A, 0x80, OCR2A},
};

typedef struct {
  avr_t *avr;
  uint8_t in[QUEUE], out[QUEUE];
  unsigned in_head, in_tail, out_count;
  int full;
} uno_t;

static void on_output(avr_irq_t *irq, uint32_t byte, void *param) {
  uno_t *uno = param;
  if (uno->out_count < QUEUE) uno->out[uno->out_count++] = byte;
}
static void on_xon(avr_irq_t *irq, uint32_t value, void *uno) { ((uno_t *)uno)->full = 0; }
static void on_xoff(avr_irq_t *irq, uint32_t value, void *uno) { ((uno_t *)uno)->full = value; }
static void never_sleep(avr_t *avr, avr_cycle_count_t cycles) {}
static avr_cycle_count_t wake(avr_t *avr, avr_cycle_count_t when, void *param) { return 0; }

static avr_irq_t *uart(uno_t *uno, int which) {
  return avr_io_getirq(uno->avr, AVR_IOCTL_UART_GETIRQ('0'), which);
}

uno_t *uno_new(void) {
  uno_t *uno = calloc(1, sizeof *uno);
  avr_t *avr = uno->avr = avr_make_mcu_by_name("atmega328p");
  avr_init(avr);
  // simavr carries out a store beyond the chip's RAM, as a half-flashed program may make.
  avr->data = realloc(avr->data, 1 << 16);
  avr->frequency = HZ;
  avr->vcc = avr->avcc = 5000;
  avr->sleep = never_sleep;
  avr->codeend = avr->flashend;
  avr->log = 0;
  uint32_t flags = 0;  // no echo to the console, and no usleep while the firmware polls
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
  // Otherwise simavr polls the encoders' pins on every cycle that they are low.
  avr_extint_set_strict_lvl_trig(avr, 0, 0);
  avr_extint_set_strict_lvl_trig(avr, 1, 0);
  avr_irq_register_notify(uart(uno, UART_IRQ_OUTPUT), on_output, uno);
  avr_irq_register_notify(uart(uno, UART_IRQ_OUT_XON), on_xon, uno);
  avr_irq_register_notify(uart(uno, UART_IRQ_OUT_XOFF), on_xoff, uno);
  return uno;
}

void uno_free(uno_t *uno) {
  avr_terminate(uno->avr);
  free(uno->avr);
  free(uno);
}

// An image in the boot area also sets the fuse that starts there.
int uno_load(uno_t *uno, const char *hex_file) {
  ihex_chunk_p chunks;
  const int count = read_ihex_chunks(hex_file, &chunks);
  for (int i = 0; i < count; i++) {
    memcpy(uno->avr->flash + chunks[i].baseaddr, chunks[i].data, chunks[i].size);
    if (chunks[i].baseaddr == BOOT_START || chunks[i].baseaddr == OLD_BOOT_START)
      uno->avr->reset_pc = chunks[i].baseaddr;
  }
  if (count > 0) free_ihex_chunks(chunks);
  return count;
}

void uno_reset(uno_t *uno) {
  avr_reset(uno->avr);
  uno->avr->data[MCUSR] = EXTRF;
  uno->in_head = uno->in_tail = uno->full = 0;
}

// Leave the program in an endless loop with interrupts off, as a crash might.
void uno_hang(uno_t *uno) {
  avr_t *avr = uno->avr;
  const uint8_t cli_then_spin[] = {0xf8, 0x94, 0xff, 0xcf};
  avr->pc = BOOT_START - sizeof cli_then_spin;
  memcpy(avr->flash + avr->pc, cli_then_spin, sizeof cli_then_spin);
  avr->state = cpu_Running;
}

void uno_send(uno_t *uno, const uint8_t *bytes, unsigned count) {
  while (count-- && uno->in_tail - uno->in_head < QUEUE) uno->in[uno->in_tail++ % QUEUE] = *bytes++;
}

unsigned uno_receive(uno_t *uno, uint8_t *bytes) {
  const unsigned count = uno->out_count;
  memcpy(bytes, uno->out, count);
  uno->out_count = 0;
  return count;
}

static char port_of(int pin) { return pin < 8 ? 'D' : pin < 14 ? 'B' : 'C'; }
static int bit_of(int pin) { return pin < 14 ? pin % 8 : pin - 14; }

// What an Arduino pin drives, 0 to 255, or -1 if it is an input. analogWrite(0) raises no event, so
// registers are read.
int uno_level(uno_t *uno, int pin) {
  const uint8_t *data = uno->avr->data;
  const int bit = 1 << bit_of(pin), direction = DDRB + 3 * (port_of(pin) - 'B');
  if (!(data[direction] & bit)) return -1;
  for (int i = 0; i < PWM_PINS; i++)
    if (PWM[i].pin == pin && data[PWM[i].control] & PWM[i].connected) return data[PWM[i].compare];
  return data[direction + 1] & bit ? 255 : 0;
}

int uno_pulled_up(uno_t *uno, int pin) {
  const uint8_t *port = uno->avr->data + DDRB + 3 * (port_of(pin) - 'B');
  return (~port[0] & port[1]) >> bit_of(pin) & 1;
}

// Hold the pins in `mask` of a port at these levels, whatever their pull-ups say.
void uno_hold(uno_t *uno, int port, int mask, int levels) {
  avr_ioport_external_t held = {.name = port, .mask = mask, .value = levels};
  avr_ioctl(uno->avr, AVR_IOCTL_IOPORT_SET_EXTERNAL(port), &held);
}

void uno_input(uno_t *uno, int pin, int level) {
  avr_raise_irq(avr_io_getirq(uno->avr, AVR_IOCTL_IOPORT_GETIRQ(port_of(pin)), bit_of(pin)), level);
}

void uno_analog(uno_t *uno, int pin, int millivolts) {
  avr_raise_irq(avr_io_getirq(uno->avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0 + pin - 14), millivolts);
}

uint64_t uno_cycle(uno_t *uno) { return uno->avr->cycle; }

static uint64_t outputs(const uint8_t *data) {
  static const int WATCHED[] = {DDRB,  PORTB,  DDRC,   PORTC,  DDRD,   PORTD, TCCR0A, OCR0A,
                                OCR0B, TCCR1A, OCR1AL, OCR1BL, TCCR2A, OCR2A, OCR2B};
  uint64_t hash = 0;
  for (unsigned i = 0; i < sizeof WATCHED / sizeof *WATCHED; i++) hash = hash * 257 + data[WATCHED[i]];
  return hash;
}

// simavr lacks phase-correct PWM, and overflows timers 1 and 2 on every tick instead, which takes
// most of its time. Nothing waits on them, and duty is read from the registers.
static void drop_pwm_events(avr_t *avr) {
  for (avr_io_t *io = avr->io_port; io; io = io->next) {
    if (strcmp(io->kind, "timer") || ((avr_timer_t *)io)->name == '0') continue;
    for (avr_cycle_timer_slot_p slot = avr->cycle_timers.timer, next; slot; slot = next) {
      next = slot->next;
      if (slot->param == io) avr_cycle_timer_cancel(avr, slot->timer, io);
    }
  }
}

// Run up to a cycle. Returns 1 early after any instruction that changes an output, -1 on a crash.
int uno_run(uno_t *uno, uint64_t until) {
  avr_t *avr = uno->avr;
  const uint64_t before = outputs(avr->data);
  drop_pwm_events(avr);
  if (avr->cycle < until) avr_cycle_timer_register(avr, until - avr->cycle, wake, uno);
  while (avr->cycle < until) {
    // simavr's UART spaces out the bytes at the baud rate itself.
    while (uno->in_head != uno->in_tail && !uno->full && avr->data[UCSR0B] & RXEN)
      avr_raise_irq(uart(uno, UART_IRQ_INPUT), uno->in[uno->in_head++ % QUEUE]);
    const int state = avr_run(avr);
    if (state == cpu_Crashed || state == cpu_Done) return -1;
    if (outputs(avr->data) != before) return 1;
  }
  return 0;
}
