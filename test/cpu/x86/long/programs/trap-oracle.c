/* Runs each argument, which is 64-bit code in hexadecimal, on this machine, and prints the exception that ends it. */
#define _GNU_SOURCE
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

#define CODE ((unsigned char *)0x10000000)
#define DATA ((unsigned char *)0x10010000)

static sigjmp_buf next;
static char handler_stack[1 << 16];

static void report(int signal, siginfo_t *info, void *context) {
  greg_t *r = ((ucontext_t *)context)->uc_mcontext.gregs;
  printf("%lld %lld %lld %llx %llx\n", r[REG_TRAPNO], r[REG_ERR], r[REG_RIP] - (greg_t)CODE, r[REG_RAX], r[REG_RSP]);
  siglongjmp(next, 1);
}

int main(int count, char **arguments) {
  mmap(CODE, 0x1000, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
  mmap(DATA, 0x2000, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
  sigaltstack(&(stack_t){.ss_sp = handler_stack, .ss_size = sizeof handler_stack}, NULL);
  for (int signal = SIGILL; signal <= SIGSEGV; signal++)
    sigaction(signal, &(struct sigaction){.sa_sigaction = report, .sa_flags = SA_SIGINFO | SA_ONSTACK}, NULL);
  for (volatile int index = 1; index < count; index++) {
    memset(DATA, 0, 0x2000);
    for (size_t at = 0; arguments[index][2 * at]; at++) sscanf(arguments[index] + 2 * at, "%2hhx", CODE + at);
    if (!sigsetjmp(next, 1)) ((void (*)(void))CODE)();
  }
}
