/* A second thread fails to open a file and crashes on the null result, which leaves a core to inspect. */
#include <pthread.h>
#include <stdio.h>

__thread int request;

static void *serve(void *path) {
  request = 42;
  fgetc(fopen(path, "r"));
  return 0;
}

int main(void) {
  pthread_t server;
  pthread_create(&server, 0, serve, "/missing");
  return pthread_join(server, 0);
}
