/* loader LIBRARY [memfd]: opens a build of library.c, perhaps from a copy that has no path, sets its variable, names
 * its thread, and waits for the end of standard input. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/sendfile.h>

int main(int argc, char **argv) {
  char path[32];
  if (argc > 2) {
    int copy = memfd_create("made-up", 0);
    sendfile(copy, open(argv[1], O_RDONLY), 0, 1 << 24);
    sprintf(path, "/proc/self/fd/%d", copy);
  }
  ((void (*)(int))dlsym(dlopen(argc > 2 ? path : argv[1], RTLD_NOW), "set_plugin"))(77);
  pthread_setname_np(pthread_self(), "io worker");
  puts("ready");
  fflush(stdout);
  getchar();
}
