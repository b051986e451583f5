/* A library with one variable, VARIABLE, and a private one named like one of the program's. */
#include "truth.h"

#define STRING(name) #name
#define NAME(macro) STRING(macro)
#define JOIN(a, b) a##b
#define SETTER(macro) JOIN(set_, macro)

__thread int VARIABLE __attribute__((aligned(128))) = 7;
static __thread volatile int counter;

void SETTER(VARIABLE)(int value) {
  VARIABLE = value;
  counter = -value;
  tell(NAME(VARIABLE), &VARIABLE, sizeof VARIABLE);
}
