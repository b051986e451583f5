/* Ordinary C that reaches glibc's hand-written routines and, built with different flags, most of what GCC emits. */
#include <fenv.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { COUNT = 1000 };

static uint64_t state = 88172645463325252u, digest;

static uint64_t next(void) {
  state ^= state << 13;
  state ^= state >> 7;
  return state ^= state << 17;
}

static void note(uint64_t value) { digest = (digest << 5 | digest >> 59) * 1099511628211u + value; }
static int sign(int value) { return (value > 0) - (value < 0); }

static void note_bytes(const void *start, size_t size) {
  for (const unsigned char *at = start; size--;) note(*at++);
}

static void report(const char *name) { printf("%s %016llx\n", name, (unsigned long long)digest); }

static void strings(void) {
  static char left[3 * COUNT], right[3 * COUNT];
  for (int round = 0; round < 2000; round++) {
    size_t length = next() % (round % 8 ? 80 : COUNT);
    char *a = left + next() % 64, *b = right + next() % 64, letter = 'a' + next() % 26;
    for (size_t i = 0; i < length; i++) a[i] = 'a' + next() % 26;
    a[length] = 0;
    strcpy(b, a);
    b[next() % (length + 1)] &= ~(next() & 0x20);
    note(strlen(a) + strnlen(b, 40) + strspn(a, "abcdefghijklm"));
    note(sign(strcmp(a, b)) + 3 * sign(memcmp(a, b, length)) + 9 * sign(strncasecmp(a, b, 50)));
    char *found[] = {strchr(a, letter), strrchr(a, letter), memchr(a, letter, length), strstr(a, "ab")};
    for (int i = 0; i < 4; i++) note(found[i] ? found[i] - a : -1);
    memmove(a + next() % 40, a + next() % 40, length);
    memset(b + next() % 40, letter, length / 2);
    memcpy(b + COUNT, a, length);
    note_bytes(b, length);
    note_bytes(b + COUNT, length);
  }
  report("strings");
}

static void integers(void) {
  for (int round = 0; round < 20000; round++) {
    uint64_t a = next() >> next() % 64, b = next() >> next() % 64 | 1;
    note(a / b + a % b + (int64_t)a / (int32_t)(b | 2) + ((int64_t)a < (int64_t)b));
    note(__builtin_popcountll(a) + __builtin_clzll(b) + __builtin_ctzll(b << 1 | 1ull << 63) + __builtin_bswap64(a));
    int32_t product;
    note(__builtin_mul_overflow((int32_t)a, (int32_t)b, &product) + (uint16_t)a / (uint8_t)b);
  }
  report("integers");
}

static void arrays(void) {
  static uint8_t bytes[COUNT];
  static int16_t halves[COUNT];
  static float singles[COUNT];
  static double doubles[COUNT];
  for (int round = 0; round < 50; round++) {
    for (int i = 0; i < COUNT; i++) bytes[i] = next();
    for (int i = 0; i < COUNT; i++) halves[i] = halves[i] / 3 + bytes[i] * (bytes[COUNT - 1 - i] - 128);
    for (int i = 0; i < COUNT; i++) singles[i] = halves[i] > 0 ? halves[i] * 0.37f : bytes[i];
    for (int i = 0; i < COUNT; i++) doubles[i] = doubles[i] / 7 + sqrt(singles[i]);
    for (int i = 0; i < COUNT; i++) note((int)(doubles[i] * 1000));
  }
  report("arrays");
}

static void environment(void) {
  static const int modes[] = {FE_DOWNWARD, FE_UPWARD, FE_TOWARDZERO, FE_TONEAREST};
  volatile double one = 1, three = 3, result;
  for (int i = 0; i < 4; i++) {
    fesetround(modes[i]);
    feclearexcept(FE_ALL_EXCEPT);
    result = one / three;
    printf("%a %#x\n", result, fetestexcept(FE_ALL_EXCEPT));
  }
}

int main(void) {
  strings();
  integers();
  arrays();
  environment();
}
