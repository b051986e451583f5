// Prints what the C library's mathematics gives, and the exceptions it raises, in every rounding mode.
#include <fenv.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define SHOW(call)                                                       \
  do {                                                                   \
    feclearexcept(FE_ALL_EXCEPT);                                        \
    volatile double result = call;                                       \
    int raised = fetestexcept(FE_ALL_EXCEPT);                            \
    printf("%s, x=%a: %.17g raising %x\n", #call, x, result, raised);    \
  } while (0)

static const int roundings[] = {FE_TONEAREST, FE_TOWARDZERO, FE_UPWARD, FE_DOWNWARD};
static const double operands[] = {0, -0.0, 0.1, 1, -2.5, 710, 1e10, 1e-40, DBL_MIN, DBL_MAX, INFINITY, NAN};

int main(void) {
  for (size_t r = 0; r < sizeof roundings / sizeof *roundings; r++) {
    fesetround(roundings[r]);
    for (size_t i = 0; i < sizeof operands / sizeof *operands; i++) {
      volatile double x = operands[i];
      char text[32];
      snprintf(text, sizeof text, "%.12e", x);
      SHOW(strtod(text, NULL));
      SHOW(sin(x));
      SHOW(exp(x));
      SHOW(log(x));
      SHOW(pow(x, 1.5));
      SHOW(tgamma(x));
      SHOW(fma(x, x, -1));
      SHOW(nearbyint(x));
      SHOW(llrint(x));
      SHOW(cosf(x));
      SHOW(sqrtf(x));
    }
  }
}
