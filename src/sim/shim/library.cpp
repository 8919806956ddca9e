// The one entry point of a shared object built from a user's RTL, Verilated with prefix Vdut.

#include "Vdut.h"
#include "adapter.h"

extern "C" __attribute__((visibility("default"))) lcd::Model* lcd_make_model(
    std::int32_t fill, std::int32_t seed, std::uint64_t inputs, const char* plusargs) {
  return lcd::Adapter<Vdut>::make(fill, seed, inputs, plusargs);
}
