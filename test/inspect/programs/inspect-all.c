/* inspect-all ROOT...: has threadarea read ROOT/crash while it runs, then lets it end and prints its last line. */
#include "driver.h"

int main(int argc, char **argv) {
  setlinebuf(stdout);
  for (int i = 1; i < argc; i++) {
    char line[256];
    struct child child = start(argv[i]);
    run((char *[]){"/node", "/threadarea/threadarea.cjs", "inspect", "--json", "--pid", child.pid_text, NULL});
    if (write(child.input, "\n", 1) != 1 || !fgets(line, sizeof line, child.output)) return 1;
    fputs(line, stdout);
  }
}
