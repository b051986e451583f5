/* The entry point, and the lines that frame a case's report. */
#include "../probe.h"

#if defined __i386__
__asm__(".globl _start\n_start: mov %esp, %eax; and $-16, %esp; sub $12, %esp; push %eax; call start");
#elif defined __x86_64__
__asm__(".globl _start\n_start: mov %rsp, %rdi; call start");
#elif defined __mips__
__asm__(".globl _start\n_start: move $4, $sp; addiu $sp, -16; jal start");
#elif defined __m68k__
__asm__(".globl _start\n_start: move.l %sp, -(%sp); jsr start");
#endif

extern const struct entry __start_entries[], __stop_entries[];
static const char *own_path;

static void say(const char *word, const char *rest) {
  const char *parts[] = {LINE_PREFIX, word, rest, "\n"};
  char line[128], *end = line;
  for (int i = 0; i < 4; i++)
    for (const char *from = parts[i]; *from;) *end++ = *from++;
  CALL(write, 1, line, end - line);
}

static _Noreturn void leave(int status) {
  CALL(exit_group, status);
  for (;;) quit(status);
}

void finish(void) {
  kill_tracee();
  say("[end]", "");
  leave(0);
}

void skip(const char *reason) {
  say("[skip] ", reason);
  finish();
}

long require(const char *call, long result) {
  if (result < 0) show(call, result), finish();
  return result;
}

long try_exec(const char *path, const char *entry) {
  const char *arguments[] = {own_path, entry, 0};
  return CALL(execve, path, arguments, arguments + 2);
}

void exec_into(const char *entry) {
  long error = try_exec(own_path, entry);
  if (error == -ENOENT) error = try_exec("/proc/self/exe", entry);
  if (error == -ENOEXEC) skip("execve does not know this kind of program; register the emulator with binfmt_misc");
  require("execve", error);
}

static int equal(const char *a, const char *b) {
  while (*a && *a == *b) a++, b++;
  return *a == *b;
}

void start(const char **stack) {
  const char *name = (long)stack[0] > 1 ? stack[2] : "";
  own_path = stack[1];
  for (const struct entry *entry = __start_entries; entry < __stop_entries; entry++)
    if (equal(entry->name, name)) entry->run(), finish();
  say("[usage]", "");
  leave(2);
}

/* Shows that the probe runs at all, with no call but write and exit_group. */
ENTRY("hello") {}
