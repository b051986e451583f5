/* Prints /proc/cpuinfo, and on x86 the features that CPUID has by the compiler's names for its bits. */
#include <stdio.h>

#if defined __i386__ || defined __x86_64__
#include <cpuid.h>

#define FEATURE(leaf, word, bit, name)                           \
  do {                                                           \
    unsigned a = 0, b = 0, c = 0, d = 0;                         \
    __get_cpuid_count(leaf, 0, &a, &b, &c, &d);                  \
    printf("cpuid %s %d\n", name, (word & bit) != 0);            \
  } while (0)

static void show_features(void) {
  FEATURE(1, d, bit_CMPXCHG8B, "cx8");
  FEATURE(1, d, bit_CMOV, "cmov");
  FEATURE(1, d, bit_MMX, "mmx");
  FEATURE(1, d, bit_FXSAVE, "fxsr");
  FEATURE(1, d, bit_SSE, "sse");
  FEATURE(1, d, bit_SSE2, "sse2");
  FEATURE(1, c, bit_SSE3, "pni");
  FEATURE(1, c, bit_SSSE3, "ssse3");
  FEATURE(1, c, bit_CMPXCHG16B, "cx16");
  FEATURE(1, c, bit_SSE4_1, "sse4_1");
  FEATURE(1, c, bit_SSE4_2, "sse4_2");
  FEATURE(1, c, bit_POPCNT, "popcnt");
  FEATURE(1, c, bit_XSAVE, "xsave");
  FEATURE(1, c, bit_AVX, "avx");
  FEATURE(7, b, bit_FSGSBASE, "fsgsbase");
  FEATURE(7, b, bit_AVX2, "avx2");
  FEATURE(0x80000001, c, bit_LAHF_LM, "lahf_lm");
  FEATURE(0x80000001, d, bit_LM, "lm");
}
#else
static void show_features(void) {}
#endif

int main(void) {
  char line[1024];
  FILE *file = fopen("/proc/cpuinfo", "r");
  while (fgets(line, sizeof line, file)) fputs(line, stdout);
  show_features();
}
