// Thread-local variables whose meaning lies behind pointers or in single bits. It aborts in its second thread.
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

enum mode { IDLE, BUSY, DONE };
struct peer { unsigned short port; const char *host; };
struct session { int id; struct peer *peer; struct session *next; union { int code; float load; }; char tail[]; };
struct flags { int id; unsigned failed : 1, level : 3; int delta : 5; enum mode mode : 2; unsigned long long wide : 40; };
struct __attribute__((packed)) straddling { char first : 3; unsigned across : 31; };

int table[4] = {10, 11, 12, 13};
int on_event(int event) { return event; }

__thread double ratio = 0.5;
__thread int untouched = 7;
__thread struct flags state;
__thread struct straddling tight;
__thread const char *phase;
__thread char *owned;
__thread const wchar_t *wide;
__thread char message[200] = "could not write the journal of the third volume after four attempts, the last of which gave ENOSPC";
__thread char *cursor;
__thread int (*handler)(int);
__thread void (*release)(void *);
__thread int *slot;
__thread struct session *current;
__thread struct { int id; short grid[2][3]; } ctx;
__thread int many[5000];
static __thread long hidden;

static int count_call(void) {
  static __thread short calls;
  return ++calls;
}

static void *serve(void *unused) {
  state = (struct flags){7, 1, 5, -3, DONE, 0xfedcba9876};
  tight = (struct straddling){1, 0x7ffffffe};
  phase = "parsing";
  owned = strdup("on the heap");
  wide = L"wide \u00e9";
  cursor = message + 10;
  handler = on_event;
  release = free;
  slot = &table[2];
  current = calloc(1, sizeof *current + 8);
  *current = (struct session){3, malloc(sizeof(struct peer)), current, {9}};
  *current->peer = (struct peer){8080, "example"};
  strcpy(current->tail, "xyz");
  ctx.id = 41;
  ctx.grid[1][2] = 12;
  many[4999] = 4999;
  hidden = -count_call();
  pthread_key_t key;
  pthread_key_create(&key, free);
  pthread_setspecific(key, &table[1]);
  abort();
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, serve, 0);
  pthread_join(thread, 0);
}
