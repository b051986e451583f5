/* What programs ask of floating point through the C library. The argument picks a part. */
#define _GNU_SOURCE
#include <fenv.h>
#include <float.h>
#include <math.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t seed = 1;

static uint64_t random_bits(void)
{
	seed = seed * 6364136223846793005u + 1442695040888963407u;
	return seed ^ seed >> 29;
}

/* Prints numbers of every size, and counts those that do not read back the same. */
static void text(void)
{
	char digits[64];
	int lost = 0;
	for (int i = 0; i < 300; i++) {
		int64_t integer = random_bits();
		volatile long double wide = integer;
		lost += (int64_t)wide != integer;

		wide = ldexpl(wide / 3, (int)(random_bits() % 30000) - 15000);
		sprintf(digits, "%.21Lg", wide);
		lost += strtold(digits, 0) != wide;
		printf("%s ", digits);

		volatile double narrow = ldexp(integer, (int)(random_bits() % 2080) - 1130);
		sprintf(digits, "%.17g", narrow);
		lost += strtod(digits, 0) != narrow;
		printf("%s %a %.3f\n", digits, narrow, fmod(narrow, 1000));
	}
	printf("%Lg %g %g %g\nlost %d\n", LDBL_MAX, strtod("1e999", 0), strtod("-0", 0), strtod("-nan", 0), lost);
}

static void functions(void)
{
	double (*const unary[])(double) = { sin, cos, tan, asin, acos, atan, sinh, cosh, tanh, exp,
					    expm1, log, log1p, log2, log10, sqrt, cbrt, floor, rint };
	for (int i = 0; i < 100; i++) {
		double x = ldexp(random_bits() >> 11, -53), y = x * 40;
		for (size_t which = 0; which < sizeof unary / sizeof *unary; which++)
			printf("%.13g ", unary[which](which == 3 || which == 4 ? x : y));
		printf("%.13g %.13g %.17g\n", pow(y, x), atan2(x, -y), remainder(1e40, y));
	}
}

static void report(const char *name, double result)
{
	printf("%s %g%s%s%s%s%s\n", name, result, fetestexcept(FE_INVALID) ? " invalid" : "",
	       fetestexcept(FE_DIVBYZERO) ? " pole" : "", fetestexcept(FE_OVERFLOW) ? " overflow" : "",
	       fetestexcept(FE_UNDERFLOW) ? " underflow" : "", fetestexcept(FE_INEXACT) ? " inexact" : "");
	feclearexcept(FE_ALL_EXCEPT);
}

static void on_trap(int number, siginfo_t *info, void *context)
{
	printf("signal %d code %d\n", number, info->si_code);
	exit(0);
}

static volatile double zero, one = 1, three = 3, huge = DBL_MAX, tiny = DBL_MIN, result;

static void environment(void)
{
	static const int modes[] = { FE_DOWNWARD, FE_UPWARD, FE_TOWARDZERO, FE_TONEAREST };
	for (int i = 0; i < 4; i++) {
		fesetround(modes[i]);
		result = -one / three;
		printf("%a %ld\n", result, lrint(three / 2));
	}
	feclearexcept(FE_ALL_EXCEPT);
	report("exact", result = one + three);
	report("third", result = one / three);
	report("pole", result = one / zero);
	report("invalid", result = fabs(zero / zero));
	report("huge", result = huge * three);
	report("tiny", result = tiny / three);

	fenv_t held;
	feraiseexcept(FE_DIVBYZERO);
	feholdexcept(&held);
	result = one / three;
	feupdateenv(&held);
	report("held", 0);

	sigaction(SIGFPE, &(struct sigaction){ .sa_sigaction = on_trap, .sa_flags = SA_SIGINFO }, 0);
	feenableexcept(FE_DIVBYZERO);
	result = one / zero;
	result = result + one;
	puts("no signal");
}

int main(int argc, char **argv)
{
	if (argc != 2)
		return 2;
	if (!strcmp(argv[1], "text"))
		text();
	else if (!strcmp(argv[1], "functions"))
		functions();
	else
		environment();
	return 0;
}
