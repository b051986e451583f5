/* Which error comes first, and other edges of the calls on sockets, terminals and events. */
#include "edges.h"
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/statfs.h>
#include <sys/timerfd.h>
#include <sys/un.h>
#include <termios.h>

static int pair[2];

static void waiting(void) {
  int epoll = epoll_create(1), counter = eventfd(1, 0), file = open("file", O_RDWR | O_CREAT, 0644);
  struct epoll_event in = {EPOLLIN | EPOLLET}, exclusive = {EPOLLIN | EPOLLEXCLUSIVE}, got;
  struct epoll_event once = {EPOLLEXCLUSIVE | EPOLLONESHOT};
  SHOW(epoll_ctl(CLOSED, EPOLL_CTL_ADD, CLOSED, BAD_ADDRESS));
  SHOW(epoll_ctl(counter, EPOLL_CTL_ADD, file, &in));
  SHOW(epoll_ctl(epoll, 99, file, &in));
  SHOW(epoll_ctl(epoll, EPOLL_CTL_ADD, counter, &once));
  SHOW(epoll_ctl(epoll, EPOLL_CTL_ADD, epoll_create(1), &exclusive));
  SHOW(epoll_ctl(epoll, EPOLL_CTL_ADD, counter, &exclusive));
  SHOW(epoll_ctl(epoll, EPOLL_CTL_MOD, counter, &in));
  SHOW(epoll_ctl(epoll, EPOLL_CTL_DEL, counter, 0));
  SHOW(epoll_ctl(epoll, EPOLL_CTL_ADD, counter, &in));
  SHOW(epoll_ctl(epoll, EPOLL_CTL_MOD, counter, &exclusive));
  SHOW(epoll_wait(epoll, &got, 0x7fffffff, 0));
  SHOW(epoll_wait(epoll, BAD_ADDRESS, 1, 0));
  SHOW(epoll_wait(epoll, &got, 1, 0));
  SHOW(read(counter, buffer, 0));
  SHOW(write(counter, buffer, 0));
  SHOW(read(epoll, buffer, 0));
  SHOW(lseek(counter, 5, SEEK_SET));
  SHOW(lseek(epoll, 5, SEEK_SET));
  SHOW(timerfd_create(CLOCK_BOOTTIME_ALARM, 0));
  struct statfs64 usage;
  SHOW(fstatfs64(counter, &usage) ?: usage.f_type);

  long overlong[] = {0, 2500000}, negative[] = {1, -1};
  fd_set set;
  FD_ZERO(&set);
  FD_SET(counter, &set);
  SHOW(syscall(SYS__newselect, counter + 1, &set, 0, 0, overlong));
  SHOW(overlong[0]);
  SHOW(syscall(SYS__newselect, 0, 0, 0, 0, negative));
  static const long unwritable[] = {0, 1000};
  SHOW(syscall(SYS__newselect, 0, 0, 0, 0, unwritable));
}

static int option(int name) {
  int value = -1;
  return getsockopt(pair[0], SOL_SOCKET, name, &value, &(socklen_t){sizeof value}) ?: value;
}

static void making_sockets(void) {
  SHOW(socketpair(AF_UNIX, 15, 0, pair));
  SHOW(socketpair(AF_UNIX, SOCK_RDM, 0, pair));
  SHOW(socketpair(AF_UNIX, SOCK_STREAM, 6, pair));
  SHOW(socketpair(AF_UNIX, SOCK_STREAM, -1, pair));
  SHOW(socketpair(99, SOCK_STREAM, 0, BAD_ADDRESS));
  SHOW(socketpair(AF_UNIX, SOCK_RAW, 0, pair) ?: option(SO_TYPE) == SOCK_DGRAM);
  SHOW(socket(AF_UNIX, 15, 0));
  SHOW(shutdown(CLOSED, 9));
  SHOW(sendto(CLOSED, "", 1, 0, (void *)buffer, 9));
  SHOW(recvmsg(CLOSED, BAD_ADDRESS, 0));
  SHOW(accept4(pair[0], 0, 0, 1));
  socklen_t length = 1, negative = -1;
  SHOW(getsockname(pair[0], (void *)buffer, &length) ?: length);
  SHOW(getsockname(pair[0], (void *)buffer, &negative));
  SHOW(getsockopt(pair[0], SOL_SOCKET, SO_TYPE, buffer, &negative));
  SHOW(option(SO_ACCEPTCONN));
  SHOW(option(SO_KEEPALIVE));
  SHOW(setsockopt(pair[0], SOL_SOCKET, SO_KEEPALIVE, &(int){7}, 4) ?: option(SO_KEEPALIVE));
  SHOW(setsockopt(pair[0], SOL_SOCKET, SO_SNDBUF, &(int){10000}, 4) ?: option(SO_SNDBUF));
  SHOW(setsockopt(pair[0], SOL_SOCKET, SO_RCVBUF, &(int){10000}, 4) ?: option(SO_RCVBUF));
  SHOW(setsockopt(pair[0], SOL_SOCKET, SO_KEEPALIVE, buffer, 1));
  SHOW(setsockopt(pair[0], SOL_SOCKET, SO_KEEPALIVE, BAD_ADDRESS, 4));
  SHOW(setsockopt(pair[0], SOL_SOCKET, SO_TYPE, buffer, 4));
  struct timeval time = {0, 1000000};
  SHOW(setsockopt(pair[0], SOL_SOCKET, SO_RCVTIMEO, &time, sizeof time));
  time.tv_usec = 20000;
  SHOW(setsockopt(pair[0], SOL_SOCKET, SO_RCVTIMEO, &time, sizeof time));
  SHOW(setsockopt(pair[0], SOL_SOCKET, SO_SNDTIMEO, &time, sizeof time));
  time.tv_usec = 0;
  SHOW(getsockopt(pair[0], SOL_SOCKET, SO_RCVTIMEO, &time, &(socklen_t){sizeof time}) ?: time.tv_usec);
  SHOW(read(pair[0], buffer, 1));
  while (send(pair[0], buffer, 100, MSG_DONTWAIT) > 0) {}
  SHOW(write(pair[0], buffer, 100));
  struct statfs64 usage;
  SHOW(fstatfs64(pair[0], &usage) ?: usage.f_type);
  SHOW(fchmod(pair[0], 0600));
}

static void using_sockets(const char *kind, int type) {
  struct msghdr too_many = {.msg_iov = (void *)buffer, .msg_iovlen = 1025};
  int count;
  puts(kind);
  signals_seen = 0;
  socketpair(AF_UNIX, type | SOCK_NONBLOCK, 0, pair);
  SHOW(listen(pair[0], 1));
  SHOW(accept(pair[0], 0, 0));
  SHOW(sendmsg(pair[0], &too_many, 0));
  SHOW(recvmsg(pair[0], &too_many, 0));
  SHOW(write(pair[0], "", 0));
  SHOW(recv(pair[1], buffer, 9, 0));
  SHOW(send(pair[0], "abc", 3, 0) + send(pair[0], "de", 2, 0));
  SHOW(ioctl(pair[1], FIONREAD, &count) ?: count);
  SHOW(read(pair[1], buffer, 0));
  SHOW(recv(pair[1], 0, 0, MSG_PEEK | MSG_TRUNC));
  SHOW(recv(pair[1], 0, 0, 0));
  TEXT(recv(pair[1], buffer, 9, 0));
  SHOW(ioctl(pair[0], TIOCOUTQ, &count) ?: count);
  if (type != SOCK_STREAM) SHOW(send(pair[0], "x", 1, MSG_OOB)), SHOW(recv(pair[1], buffer, 1, MSG_OOB));
  SHOW(send(pair[0], "unread", 6, 0));
  close(pair[1]);
  SHOW(events_of(pair[0]));
  SHOW(read(pair[0], buffer, 1));
  SHOW(read(pair[0], buffer, 1));
  SHOW(write(pair[0], "x", 1));
  SHOW(write(pair[0], "", 0));
  SHOW(signals_seen);
  socketpair(AF_UNIX, type, 0, pair);
  shutdown(pair[0], SHUT_RD);
  SHOW(recv(pair[0], buffer, 1, MSG_DONTWAIT));
  SHOW(recv(pair[0], buffer, 1, 0));
  SHOW(write(pair[1], "x", 1));
  SHOW(signals_seen);
}

static void waiting_for_all(void) {
  socketpair(AF_UNIX, SOCK_STREAM, 0, pair);
  SPAWN(write(pair[1], buffer, sizeof buffer));
  SHOW(recv(pair[0], buffer, sizeof buffer, MSG_WAITALL));
  child_status();
}

static void terminals(void) {
  int master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK), number;
  SHOW(ioctl(master, TIOCGPTLCK, &number) ?: number);
  unlockpt(master);
  int slave = open(ptsname(master), O_RDWR | O_NOCTTY | O_NONBLOCK);
  struct termios settings;
  SHOW(ioctl(slave, TIOCGETD, &number) ?: number);
  SHOW(ioctl(slave, TCSBRKP, 0));
  SHOW(ioctl(slave, TCGETA, BAD_ADDRESS));
  SHOW(ioctl(slave, TCGETA, buffer));
  struct termio *old = (void *)buffer;
  old->c_lflag &= ~ECHO, old->c_cc[VERASE] = '#';
  SHOW(ioctl(slave, TCSETA, old));
  SHOW(tcgetattr(slave, &settings) ?: !(settings.c_lflag & ECHO) && settings.c_cc[VERASE] == '#');
  settings.c_cflag = B9600 | CS7 | PARENB;
  tcsetattr(slave, TCSANOW, &settings);
  SHOW(tcgetattr(slave, &settings) ?: settings.c_cflag);
  SHOW(tcflow(slave, 9));
  SHOW(tcflow(slave, TCOOFF));
  SHOW(write(slave, "x", 1));
  SHOW(events_of(slave));
  SHOW(tcflow(slave, TCOON));
  SHOW(write(slave, "x", 1));
  SHOW(tcflow(slave, TCIOFF));
  usleep(100000);
  TEXT(read(master, buffer, 9));
  write(slave, "flushed", 7), usleep(100000);
  SHOW(tcflush(master, TCIFLUSH));
  SHOW(read(master, buffer, 9));
  SHOW(write(master, "\x13", 1)), usleep(100000);
  SHOW(write(slave, "x", 1));
  SHOW(write(master, "\x11\n", 2)), usleep(100000);
  SHOW(write(slave, "x", 1));
  TEXT(read(slave, buffer, 9));
  SPAWN(setsid(), open(ptsname(master), O_WRONLY), SHOW(tcgetsid(slave)));
  child_status();
  signals_seen = 0;
  SPAWN(signal(SIGHUP, count_signal), setsid(), ioctl(slave, TIOCSCTTY, 0), SHOW(ioctl(slave, TIOCNOTTY) ?: signals_seen));
  child_status();
  close(master);
  SHOW(events_of(slave));
  SHOW(read(slave, buffer, 1));
  SHOW(tcgetattr(slave, &settings));
  SHOW(ioctl(slave, TIOCSPGRP, &number));
}

int main(int argc, char **argv) {
  settle_in(argv[argc - 1]);
  signal(SIGPIPE, count_signal);
  waiting(), making_sockets();
  using_sockets("stream", SOCK_STREAM), using_sockets("datagram", SOCK_DGRAM), using_sockets("packets", SOCK_SEQPACKET);
  waiting_for_all(), terminals();
}
