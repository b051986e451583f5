/* Does what its arguments say, and prints what the dynamic linker did: the truth that layout is held to.
   LIBRARY opens one. close:LIBRARY and use:LIBRARY:VARIABLE act on one that is open. apart:LIBRARY opens one
   in a new namespace. wait and abort stop there. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <link.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The tests set its size and alignment in the program header. */
__thread char own[8];

static char *thread_pointer(void) {
#if defined __m68k__
  return (char *)syscall(SYS_get_thread_area);
#else
  return __builtin_thread_pointer();
#endif
}

static int print_module(struct dl_phdr_info *info, size_t size, void *when) {
  if (!info->dlpi_tls_modid) return 0;
  printf("%s\t%s\t%zu\t", (char *)when, info->dlpi_name, info->dlpi_tls_modid);
  if (info->dlpi_tls_data) printf("%td", (char *)info->dlpi_tls_data - thread_pointer());
  putchar('\n');
  return 0;
}

static void *print_modules(void *when) {
  dl_iterate_phdr(print_module, when);
  return NULL;
}

/* glibc gives a new thread the static blocks, and no others. */
static void print_in_new_thread(char *when) {
  pthread_t thread;
  if (pthread_create(&thread, NULL, print_modules, when)) exit(1);
  pthread_join(thread, NULL);
}

static void act(char *step) {
  char *verb = strtok(step, ":"), *library = strtok(NULL, ":"), *variable = strtok(NULL, ":");
  void *handle = dlopen(library, RTLD_NOW | RTLD_NOLOAD);
  if (!handle) return;
  if (variable) dlsym(handle, variable);
  if (!strcmp(verb, "close")) dlclose(handle);
  dlclose(handle);
}

int main(int count, char **steps) {
  setvbuf(stdout, NULL, _IOLBF, 0);
  print_modules("start");
  for (int i = 1; i < count; i++) {
    if (!strcmp(steps[i], "abort")) abort();
    else if (!strcmp(steps[i], "wait")) puts("ready"), getchar();
#ifdef LM_ID_NEWLM
    else if (!strncmp(steps[i], "apart:", 6)) dlmopen(LM_ID_NEWLM, steps[i] + 6, RTLD_NOW);
#endif
    else if (strchr(steps[i], ':')) act(steps[i]);
    else printf("dlopen\t%s\t%s\n", steps[i], dlopen(steps[i], RTLD_NOW) ? "" : dlerror());
  }
  print_in_new_thread("end");
  return 0;
}
