// The one entry point of a shared object built from a user's RTL, Verilated with prefix Vdut.

#include "Vdut.h"
#include "Vdut__Syms.h"
#include "adapter.h"

extern "C" __attribute__((visibility("default"))) lcd::Model* lcd_make_model(
    const lcd::PowerOn& power_on) {
  return lcd::Adapter<Vdut>::make(power_on);
}
