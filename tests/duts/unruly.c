/* C code that misbehaves as the variable FAULT says, so that one build serves many tests. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int fault_is(const char* name) {
  const char* fault = getenv("FAULT");
  return fault != NULL && strcmp(fault, name) == 0;
}

static void say(const char* text) {
  if (write(STDOUT_FILENO, text, strlen(text)) < 0) abort();
}

/* Called on every falling SCL. The 60th comes during `init`. */
void on_scl(void) {
  static int edges = 0;
  if (++edges != 60) return;
  if (fault_is("exit")) exit(0);
  if (fault_is("_exit")) _exit(0);
  if (fault_is("abort")) {
    say("model gives up\n");
    abort();
  }
  if (fault_is("null")) {
    volatile int* volatile nowhere = NULL;
    *nowhere = 1;
  }
  while (fault_is("hang")) sleep(1);
  if (fault_is("flood")) {
    say("first words\n");
    for (int line = 0; line < 30000; ++line) printf("%099d\n", line);
    say("last words\n");
  }
  if (fault_is("edit")) {
    FILE* file = fopen("dut.toml", "w");
    fputs("half saved", file);
    fclose(file);
  }
}

void at_end(void) {
  if (fault_is("exit-at-end")) exit(0);
}
