/* A second thread sets a thread-local variable and crashes, which leaves a core to inspect. */
#include <pthread.h>

__thread volatile int request;

static void *serve(void *nowhere) {
  request = 42;
  *(volatile int *)nowhere = request;
  return 0;
}

int main(void) {
  pthread_t server;
  pthread_create(&server, 0, serve, 0);
  return pthread_join(server, 0);
}
