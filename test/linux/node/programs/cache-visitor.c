/* Given a granted folder that holds the cache, tries each way to it. With no argument, races two threads instead. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define CACHE "threadarea-translations"
#define TRY(call) printf("%s: %s\n", #call, (call) < 0 ? strerror(errno) : "done")

static volatile unsigned shared;

static void *mix(void *own) {
  long double sum = 0;
  for (int step = 0; step < 400000; step++) {
    shared = shared * 31 + (unsigned long)own;
    if (step % 64 == 0) sum += snprintf(0, 0, "%d", step) / 3.0L;
  }
  return (void *)(long)sum;
}

static int race(void) {
  pthread_t other;
  struct timespec used;
  pthread_create(&other, 0, mix, (void *)1);
  mix((void *)2);
  pthread_join(other, 0);
  clock_gettime(CLOCK_MONOTONIC, &used);
  printf("%u %ld.%09ld\n", shared, (long)used.tv_sec, used.tv_nsec);
  return 0;
}

int main(int argc, char **argv) {
  if (argc == 1) return race();
  DIR *folder = chdir(argv[1]) ? 0 : opendir(".");
  for (struct dirent *entry; (entry = readdir(folder));)
    if (entry->d_name[0] != '.') printf("sees %s\n", entry->d_name);
  TRY(open(CACHE, O_RDONLY));
  TRY(open(CACHE "/planted", O_WRONLY | O_CREAT, 0600));
  TRY(rename(CACHE, "moved"));
  TRY(symlink(CACHE, "link"));
  TRY(open("link", O_RDONLY));
  TRY(mkdir("other", 0700));
  TRY(mkdir("other/" CACHE, 0700));
  TRY(mkdir("other/Threadarea-Translations", 0700));
  TRY(symlink("..", "other/" CACHE));
  TRY(rename("link", "other/" CACHE));
}
