/* An i386 program that runs 64-bit code. */
#include "harness.h"

#include <ucontext.h>

/* Runs `text` as 64-bit code, and gives EAX. */
#define WIDE(text)                                                                                    \
  ({                                                                                                  \
    unsigned result;                                                                                  \
    __asm__ volatile("ljmp $0x33, $1f\n.code64\n1: " text "\nljmpl *2f(%%rip)\n2: .long 3f; .word 0x23\n.code32\n3:" \
                     : "=a"(result) :: "ecx", "cc", "memory");                                        \
    result;                                                                                           \
  })

static __thread int own = 5;
static volatile int turn;

static int high_half(void) { return WIDE("movabs $0x700000000, %%rax; shr $32, %%rax"); }

static void there_and_back(void) {
  unsigned rights = 0;
  __asm__("lar %1, %0" : "+r"(rights) : "r"(0x33) : "cc");
  SHOW(rights >> 21 & 1), SHOW(high_half()), SHOW(own);
}

static void the_64_bit_entry(void) {
  int pid = WIDE("mov $39, %%eax; syscall"), area = WIDE("mov $205, %%eax; syscall");
  SHOW(pid == getpid()), SHOW(area);
}

static void note(int signal, siginfo_t *info, ucontext_t *context) { SHOW(context->uc_mcontext.gregs[REG_CS]), SHOW(own); }
static void a_signal_meanwhile(void) {
  handle(SIGTRAP, note, SA_SIGINFO);
  int kept = WIDE("mov $9, %%ecx; int3; lea (%%rcx, %%rcx), %%eax");
  SHOW(kept);
}

static void *bystander(void *unused) {
  own = 6, turn = 1;
  while (turn != 2) sched_yield();
  SHOW(own), SHOW(high_half());
  return 0;
}
static void other_threads_and_children(void) {
  pthread_t thread = start(bystander, 0);
  while (turn != 1) sched_yield();
  SHOW(high_half()), turn = 2, join(thread);
  show_wait(spawn(there_and_back), 0);
}

int main(void) { CASE(there_and_back), CASE(the_64_bit_entry), CASE(a_signal_meanwhile), CASE(other_threads_and_children); }
