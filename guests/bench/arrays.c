/* A sieve and a matrix product. */
#include "bench.h"

enum { LIMIT = 200000, SIDE = 64 };

OPAQUE static unsigned count_primes(unsigned char *composite) {
  unsigned primes = 0;
  for (unsigned i = 0; i < LIMIT; i++) composite[i] = i < 2;
  for (unsigned i = 2; i < LIMIT; i++) {
    if (composite[i]) continue;
    primes++;
    for (unsigned j = 2 * i; j < LIMIT; j += i) composite[j] = 1;
  }
  return primes;
}

OPAQUE static void multiply(unsigned out[SIDE][SIDE], unsigned a[SIDE][SIDE], unsigned b[SIDE][SIDE]) {
  for (unsigned i = 0; i < SIDE; i++)
    for (unsigned j = 0; j < SIDE; j++) {
      unsigned sum = 0;
      for (unsigned k = 0; k < SIDE; k++) sum += a[i][k] * b[k][j];
      out[i][j] = sum;
    }
}

static unsigned workload(unsigned repeats) {
  static unsigned char composite[LIMIT];
  static unsigned a[SIDE][SIDE], b[SIDE][SIDE], c[SIDE][SIDE];
  unsigned state = 1, sum = 0;
  for (unsigned i = 0; i < SIDE * SIDE; i++) a[i / SIDE][i % SIDE] = next_random(&state), b[i / SIDE][i % SIDE] = i;
  while (repeats--) {
    multiply(c, a, b);
    multiply(b, c, a);
    b[1][1] ^= repeats;
    sum += count_primes(composite) + c[repeats % SIDE][1];
  }
  return sum;
}
