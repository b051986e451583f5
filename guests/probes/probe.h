/* What the cases of `threadarea check` are written with. `PROBE NAME` runs one case, which reports with show(). */
#pragma once
#define LINE_PREFIX "probe> "
#define HAS_OWN_ENTRY
#include "../include/bare.h"

#include <asm/errno.h>
#include <asm/signal.h>
#include <linux/ptrace.h>
#include <linux/sched.h>

typedef void action(void);
struct entry { const char *name; action *run; };

#define JOIN(a, b) a##b
#define NUMBERED_ENTRY(name, n) \
  static action JOIN(run_, n); \
  static const struct entry JOIN(entry_, n) __attribute__((used, section("entries"))) = {name, JOIN(run_, n)}; \
  static void JOIN(run_, n)(void)

/* A function that the command line can name. */
#define ENTRY(name) NUMBERED_ENTRY(name, __COUNTER__)

/* An entry that is graded. The build moves the rules from the program to prebuilt/ARCH.cases. */
#define BEHAVIOUR(name, rule) \
  __asm__(".pushsection .rules\n.ascii \"" name " " rule "\\n\"\n.popsection"); \
  ENTRY(name)

#define CALL(name, ...) CALL_PADDED(__NR_##name, ##__VA_ARGS__, 0, 0, 0, 0)
#define CALL_PADDED(number, a, b, c, d, ...) sys(number, (long)(a), (long)(b), (long)(c), (long)(d))

/* runtime/main.c */
_Noreturn void finish(void);
/* Only for what a correct kernel may lack, through its build options or its administrator. */
_Noreturn void skip(const char *reason);
/* Ends the case with a report if a call that it merely relies on has failed. */
long require(const char *call, long result);
long try_exec(const char *path, const char *entry);
void exec_into(const char *entry);

/* runtime/tasks.c */
enum { THREAD = CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND | CLONE_THREAD | CLONE_SYSVSEM, PROCESS = SIGCHLD };
void nothing(void);
void nap(void);
/* clone() with THREAD or PROCESS and any further flags. There is one such task at a time. */
long spawn(long flags, long tls, action *body);
void run_task(long flags, long tls, action *body);
void in_thread(action *body);
void in_child(action *body);
/* Two threads take numbered turns. */
void give_turn(int number);
void await_turn(int number);
void await_thread(void);
/* A traced child, stopped between its two actions. */
void start_tracee(action *before, action *after);
long trace(long request, long address, const void *data);
void finish_tracee(void);
void kill_tracee(void);

/* runtime/signals.c */
typedef void handler(int signal, void *info, void *context);
long on_signal(int signal, handler *run);
long send_self(int signal);
void in_handler(handler *run);
/* Reports the signal of a fault, so that no core is dumped. Without signals the grader sees the exit status. */
void expect_fault(void);
