/* Uses nothing of pthreads, so the C library may leave its thread structure bare. */
#include <stdlib.h>

__thread int job;

int main(void) {
  job = 77;
  abort();
}
