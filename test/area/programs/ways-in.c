/* What depends on the way into a 64-bit kernel: whether int $0x80 works, and the base after a tracer pokes FS. */
#define _GNU_SOURCE
#include <elf.h>
#include <fcntl.h>
#include <signal.h>
#include <stddef.h>
#include <stdio.h>
#include <sys/ptrace.h>
#include <sys/user.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>

enum { I386_GETPID = 20, I386_PTRACE = 26, I386_FS_OFFSET = 36, LOAD_ADDRESS = 0x8048000 };

static int int_0x80(int number, int a, int b, int c, int d) {
  __asm__ volatile("int $0x80" : "+a"(number) : "b"(a), "c"(b), "d"(c), "S"(d) : "r8", "r9", "r10", "r11", "memory");
  return number;
}

/* A whole i386 program. Its code, the same in both modes, loads slot 13 into FS and stops twice. */
static const struct image { Elf32_Ehdr file; Elf32_Phdr segment; unsigned char code[9]; } image = {
    {{0x7f, 'E', 'L', 'F', ELFCLASS32, ELFDATA2LSB, EV_CURRENT}, ET_EXEC, EM_386, EV_CURRENT,
     LOAD_ADDRESS + offsetof(struct image, code), sizeof(Elf32_Ehdr), .e_phentsize = sizeof(Elf32_Phdr), 1},
    {PT_LOAD, 0, LOAD_ADDRESS, 0, sizeof image, sizeof image, PF_R | PF_X, 4096},
    {0xb8, 0x6b, 0, 0, 0, 0x8e, 0xe0, 0xcc, 0xcc}};

static pid_t start_tracee(int is_i386) {
  pid_t pid = fork();
  if (pid) return wait(0);
  ptrace(PTRACE_TRACEME, 0, 0, 0);
  if (is_i386) execl("/tmp/tracee", "tracee", NULL);
  else __asm__ volatile("int3; mov %0, %%fs; int3; int3" ::"r"(0x6b));
  _exit(1);
}
static void resume(pid_t pid) { ptrace(PTRACE_CONT, pid, 0, 0), wait(0); }
static void end(pid_t pid) { kill(pid, SIGKILL), wait(0); }

static long set_slot(pid_t pid, int slot, unsigned base) {
  return ptrace(PTRACE_SET_THREAD_AREA, pid, slot, (unsigned[]){slot, base, 0xfffff, 0x51});
}

static void poke_fs(int tracer_is_i386, int tracee_is_i386) {
  pid_t pid = start_tracee(tracee_is_i386);
  set_slot(pid, 13, 0x1000), set_slot(pid, 14, 0x2000), resume(pid);
  if (tracer_is_i386) int_0x80(I386_PTRACE, PTRACE_POKEUSER, pid, I386_FS_OFFSET, 0x73);
  else ptrace(PTRACE_POKEUSER, pid, offsetof(struct user_regs_struct, fs), 0x73);
  resume(pid);
  long base = ptrace(PTRACE_PEEKUSER, pid, offsetof(struct user_regs_struct, fs_base), 0);
  printf("%s tracer, %s tracee: %#lx\n", tracer_is_i386 ? "i386" : "x86_64", tracee_is_i386 ? "i386" : "x86_64", base);
  end(pid);
}

/* The error code is left out: in 64-bit mode QEMU 7.2 multiplies the vector by 16, and processors by 8. */
static void report_fault(int signal, siginfo_t *info, void *context) {
  printf("int $0x80: trap %lld\n", ((ucontext_t *)context)->uc_mcontext.gregs[REG_TRAPNO]);
  _exit(0);
}

int main(void) {
  setbuf(stdout, NULL);
  pid_t pid = start_tracee(0);
  printf("request 26: %ld\n", set_slot(pid, 13, 0x1000));
  end(pid);

  sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = report_fault, .sa_flags = SA_SIGINFO}, 0);
  int_0x80(I386_GETPID, 0, 0, 0, 0);

  int file = creat("/tmp/tracee", 0700);
  if (write(file, &image, sizeof image) < 0 || close(file)) return 1;
  for (int both = 0; both < 4; both++) poke_fs(both >> 1, both & 1);
}
