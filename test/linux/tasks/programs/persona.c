/* An ordinary user's capabilities, and the personality. */
#include "harness.h"

#include <linux/capability.h>
#include <sys/personality.h>
#include <sys/utsname.h>

static void capabilities(void) {
  struct __user_cap_header_struct header = {0};
  struct __user_cap_data_struct sets[2] = {{1, 1, 1}, {1, 1, 1}};
  TRY(syscall(SYS_capget, &header, 0)), SHOW(header.version == _LINUX_CAPABILITY_VERSION_3);
  header.version = 0, TRY(syscall(SYS_capget, &header, sets)), TRY(syscall(SYS_capset, &header, sets));
  header.version = _LINUX_CAPABILITY_VERSION_1, TRY(syscall(SYS_capget, &header, sets));
  SHOW(sets[0].permitted), SHOW(sets[1].permitted), TRY(syscall(SYS_capset, &header, sets));
  TRY(syscall(SYS_capget, 8, sets)), TRY(syscall(SYS_capget, &header, 8));
  header.pid = -1, TRY(syscall(SYS_capget, &header, sets));
  header.pid = 30000, TRY(syscall(SYS_capget, &header, sets)), TRY(syscall(SYS_capset, &header, sets));
}

static void show_persona(void) {
  struct utsname system;
  uname(&system), printf("  %#x on %s\n", personality(0xffffffff), system.machine);
}
static void run_again(void) { execl("/proc/self/exe", "persona", "again", NULL); }
static void personas(void) {
  show_persona(), SHOW(personality(PER_LINUX32 | ADDR_NO_RANDOMIZE)), show_persona(), show_wait(spawn(run_again), 0);
}

int main(int argc, char **argv) {
  if (argc > 1) return show_persona(), 0;
  CASE(personas);
  setuid(1000), CASE(capabilities);
}
