// Finds the factory of a design: linked in, or in a shared object built from a user's RTL.

#include <dlfcn.h>

#include <stdexcept>

#include "model.h"

namespace lcd {
namespace {

// A design may be linked with shared libraries of the user's; dpi.rs then says so in its name. Their
// functions must come before those of the same name that the process has already.
int binding([[maybe_unused]] const std::string& path) {
#ifdef RTLD_DEEPBIND
  const std::string ending = "-with-libraries.so";
  if (path.size() > ending.size() && path.substr(path.size() - ending.size()) == ending) {
    return RTLD_DEEPBIND;
  }
#endif
  return 0;
}

// The library stays loaded for good, as chips made from it may live on other threads.
Factory* library_factory(const std::string& path) {
  void* library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL | binding(path));
  void* symbol = library ? dlsym(library, "lcd_make_model") : nullptr;
  if (!symbol) throw std::runtime_error(dlerror());
  return reinterpret_cast<Factory*>(symbol);
}

}  // namespace

std::unique_ptr<Model> create(const std::string& name, bool is_library, std::int32_t fill,
                              std::int32_t seed, std::uint64_t inputs, std::uint64_t now,
                              std::uint32_t sample_hz, std::uint32_t flags,
                              std::uint32_t claimed_cycles, const std::string& plusargs) {
  Factory* factory = is_library ? library_factory(name) : built_in_factory(name);
  if (!factory) throw std::runtime_error("no RTL is built in for " + name);
  return std::unique_ptr<Model>(
      factory({fill, seed, inputs, now, sample_hz, flags, claimed_cycles, plusargs.c_str()}));
}

}  // namespace lcd
