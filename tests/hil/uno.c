// An Arduino UNO in libsimavr, as a shared library for emulator.py.

#include <stdlib.h>
#include <string.h>

#include <simavr/avr_extint.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_timer.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_hex.h>

enum { HZ = 16000000, QUEUE = 1 << 16, BOOT_START = 0x7e00 };
// Addresses in the ATmega328P's data space.
enum { DDRB = 0x24, PORTB = 0x25, DDRD = 0x2a, PORTD = 0x2b, MCUSR = 0x54, UCSR0B = 0xc1 };
enum { TCCR1A = 0x80, OCR1AL = 0x88, OCR1BL = 0x8a, EXTRF = 2, RXEN = 0x10 };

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
    if (chunks[i].baseaddr == BOOT_START) uno->avr->reset_pc = BOOT_START;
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

// What an Arduino pin drives, 0 to 255. analogWrite(0) raises no event, so registers are read.
int uno_level(uno_t *uno, int pin) {
  const uint8_t *data = uno->avr->data;
  const int bit = 1 << pin % 8;
  if (!(data[pin < 8 ? DDRD : DDRB] & bit)) return 0;
  if (pin == 9 && data[TCCR1A] & 0x80) return data[OCR1AL];
  if (pin == 10 && data[TCCR1A] & 0x20) return data[OCR1BL];
  return data[pin < 8 ? PORTD : PORTB] & bit ? 255 : 0;
}

void uno_input(uno_t *uno, int pin, int level) {
  avr_raise_irq(avr_io_getirq(uno->avr, AVR_IOCTL_IOPORT_GETIRQ(pin < 8 ? 'D' : 'B'), pin % 8),
                level);
}

uint64_t uno_cycle(uno_t *uno) { return uno->avr->cycle; }

static uint64_t outputs(const uint8_t *data) {
  return data[PORTB] | data[PORTD] << 8 | data[TCCR1A] << 16 | (uint64_t)data[OCR1AL] << 24 |
         (uint64_t)data[OCR1BL] << 32;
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
