/* A pseudo-terminal: editing, echo, modes, window size and job control. */
#include "probe.h"
#include <poll.h>
#include <pty.h>
#include <sys/mount.h>

static int master, slave;
static struct termios cooked;

static void type(const char *keys) {
  write(master, keys, strlen(keys));
}

/* Linux moves a terminal's bytes in the background, so this waits until they stop coming. */
static int screen(void) {
  int length = 0;
  while (poll(&(struct pollfd){master, POLLIN}, 1, 100) == 1) length += read(master, buffer + length, 999);
  return length;
}

static void editing(void) {
  type("abx\177c\rone two\027three\r");
  TEXT(screen());
  TEXT(read(slave, buffer, 2));
  TEXT(read(slave, buffer, 99));
  TEXT(read(slave, buffer, 99));
  type("gone\025\001part\004\004");
  TEXT(screen());
  TEXT(read(slave, buffer, 99));
  TEXT(read(slave, buffer, 99));
  write(slave, "a\nb", 3);
  TEXT(screen());
}

static void raw_mode(void) {
  struct termios raw = cooked;
  cfmakeraw(&raw);
  raw.c_cc[VMIN] = 0, raw.c_cc[VTIME] = 1;
  SHOW(tcsetattr(slave, TCSANOW, &raw));
  SHOW(read(slave, buffer, 9));
  type("\003\r"), write(slave, "\n", 1);
  TEXT(screen());
  TEXT(read(slave, buffer, 9));
  type("dropped"), screen();
  SHOW(tcsetattr(slave, TCSAFLUSH, &cooked));
  SHOW(poll(&(struct pollfd){slave, POLLIN}, 1, 0));
}

static void background_reader(void) {
  int status;
  SPAWN(setpgid(0, 0), read(slave, buffer, 1));
  int job = waitpid(-1, &status, WUNTRACED);
  SHOW(WSTOPSIG(status) == SIGTTIN);
  kill(job, SIGKILL), child_status();
}

static void session(void) {
  SHOW(tcgetpgrp(slave));
  setsid();
  SHOW(open("/dev/tty", O_RDWR));
  SHOW(ioctl(slave, TIOCSCTTY, 0));
  SHOW(tcgetpgrp(open("/dev/tty", O_RDWR)) == getpid());
  background_reader();
  type("\003");
  pause();
}

int main(void) {
  struct winsize size;
  close_range(3, 999, 0);
  /* A bare virtual machine has none yet. */
  if (mkdir("/dev/pts", 0755) == 0) mount("none", "/dev/pts", "devpts", 0, 0);
  SHOW(openpty(&master, &slave, 0, 0, &(struct winsize){30, 100}));
  SHOW(strncmp(ttyname(slave), "/dev/pts/", 9) == 0);
  SHOW(ioctl(slave, TIOCGWINSZ, &size)), SHOW(size.ws_row), SHOW(size.ws_col);
  SHOW(tcgetattr(slave, &cooked));
  SHOW(cooked.c_lflag == (ISIG | ICANON | ECHO | ECHOE | ECHOK | ECHOCTL | ECHOKE | IEXTEN));
  SHOW(cooked.c_iflag), SHOW(cooked.c_oflag), SHOW(cooked.c_cflag), SHOW(cooked.c_cc[VEOF]), SHOW(cooked.c_cc[VMIN]);
  editing();
  raw_mode();
  SPAWN(session());
  SHOW(child_status());
  TEXT(screen());
  close(slave);
  SHOW(read(master, buffer, 9));
}
