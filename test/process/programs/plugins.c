/* plugins LIBRARY...: opens more libraries than the dynamic linker's first tables hold, the last in a namespace of its
 * own, and gives each one's variable its position. A second thread touches none of them. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

static void *stand_by(void *unused) {
  for (;;) pause();
}

int main(int argc, char **argv) {
  pthread_t thread;
  pthread_create(&thread, 0, stand_by, 0);
  for (int i = 1; i < argc; i++) {
    void *library = dlmopen(i == argc - 1 ? LM_ID_NEWLM : LM_ID_BASE, argv[i], RTLD_NOW);
    if (!library) return 1;
    *(int *)dlsym(library, "plugin") = i;
  }
  abort();
}
