/* Calls as many different functions as asked, up to 3,000, each often enough to be compiled. */
#include "bench.h"

#define DEFINE(n) \
  OPAQUE static unsigned step##n(unsigned x) { \
    for (unsigned i = 0; i < 1000; i++) x = x & 1 ? x * 1##n + i : (x >> 1) ^ 2##n; \
    return x; \
  }
#define LIST(n) step##n,
#define TEN(F, n) F(n##0) F(n##1) F(n##2) F(n##3) F(n##4) F(n##5) F(n##6) F(n##7) F(n##8) F(n##9)
#define HUNDRED(F, n) \
  TEN(F, n##0) TEN(F, n##1) TEN(F, n##2) TEN(F, n##3) TEN(F, n##4) \
  TEN(F, n##5) TEN(F, n##6) TEN(F, n##7) TEN(F, n##8) TEN(F, n##9)
#define THOUSAND(F, n) \
  HUNDRED(F, n##0) HUNDRED(F, n##1) HUNDRED(F, n##2) HUNDRED(F, n##3) HUNDRED(F, n##4) \
  HUNDRED(F, n##5) HUNDRED(F, n##6) HUNDRED(F, n##7) HUNDRED(F, n##8) HUNDRED(F, n##9)
#define ALL(F) THOUSAND(F, 0) THOUSAND(F, 1) THOUSAND(F, 2)

ALL(DEFINE)
static unsigned (*const steps[])(unsigned) = {ALL(LIST)};

static unsigned workload(unsigned count) {
  unsigned x = 1;
  for (unsigned round = 0; round < 5; round++)
    for (unsigned i = 0; i < count && i < sizeof steps / sizeof *steps; i++) x = steps[i](x);
  return x;
}
