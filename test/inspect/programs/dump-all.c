/* dump-all ROOT...: runs ROOT/crash in each root until it is ready, has gdb dump it if ROOT/want-gcore exists, and
 * aborts it. One boot gives one file, so the cores are joined into ./core, and their places printed. */
#include "driver.h"
#include <fcntl.h>
#include <signal.h>

static int joined;

static void join(const char *root, const char *name) {
  static char buffer[65536];
  int file = open(name, O_RDONLY);
  if (file < 0) return;
  long start = lseek(joined, 0, SEEK_CUR);
  for (ssize_t count; (count = read(file, buffer, sizeof buffer)) > 0;) {
    if (write(joined, buffer, count) != count) exit(1);
  }
  printf("dumped\t%s\t%s\t%ld\t%ld\n", root, name, start, (long)lseek(joined, 0, SEEK_CUR));
}

int main(int argc, char **argv) {
  setlinebuf(stdout);
  joined = creat("core", 0600);
  for (int i = 1; i < argc; i++) {
    struct child child = start(argv[i]);
    if (!access("want-gcore", F_OK)) {
      run((char *[]){"/usr/bin/gdb", "-nx", "-batch", "-readnever", "-iex", "set auto-solib-add off", "-p", child.pid_text,
                     "-ex", "gcore gcore", NULL});
    }
    kill(child.pid, SIGABRT);
    waitpid(child.pid, 0, 0);
    join(argv[i], "core");
    join(argv[i], "gcore");
  }
}
