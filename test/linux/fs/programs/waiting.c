/* Pipes, FIFOs, socket pairs, and the calls that wait for them. argv[1] is a folder for the FIFO. */
#include "probe.h"
#include <poll.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/timerfd.h>

static int ends[2];

static int events(int fd) {
  struct pollfd request = {fd, POLLIN | POLLOUT};
  poll(&request, 1, 0);
  return request.revents;
}

static long drain(int fd) {
  long total = 0;
  for (long count; (count = read(fd, buffer, 5000)) > 0;) total += count;
  return total;
}

static void nothing(int signal) {}

static void pipes(void) {
  int waiting;
  SHOW(pipe2(ends, O_NONBLOCK));
  SHOW(read(ends[0], buffer, 1));
  SHOW(lseek(ends[0], 0, SEEK_CUR));
  SHOW(events(ends[0])), SHOW(events(ends[1])), SHOW(events(99));
  SHOW(write(ends[1], buffer, 100000));
  SHOW(write(ends[1], buffer, 1));
  ioctl(ends[0], FIONREAD, &waiting), SHOW(waiting);
  SHOW(events(ends[0])), SHOW(events(ends[1]));
  SHOW(fcntl(ends[1], F_SETPIPE_SZ, 100000));
  close(ends[1]);
  SHOW(drain(ends[0]));
  SHOW(events(ends[0]));
  close(ends[0]);

  pipe(ends);
  SPAWN(close(ends[0]), exit(write(ends[1], buffer, sizeof buffer) != sizeof buffer));
  close(ends[1]);
  SHOW(drain(ends[0]));
  SHOW(child_status());
  close(ends[0]);

  pipe(ends);
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = nothing}, 0);
  ualarm(20000, 20000);
  SHOW(read(ends[0], buffer, 1));
  SHOW(poll(&(struct pollfd){ends[0], POLLIN}, 1, -1));
  SHOW(write(ends[1], buffer, sizeof buffer));
  ualarm(0, 0);
  close(ends[0]);
  SHOW(events(ends[1]));
  SPAWN(write(ends[1], "x", 1));
  SHOW(child_status());
  signal(SIGPIPE, SIG_IGN);
  SHOW(write(ends[1], "x", 1));
  close(ends[1]);
}

static void fifos(void) {
  SHOW(mkfifo("fifo", 0600));
  SHOW(open("fifo", O_WRONLY | O_NONBLOCK));
  int early = SHOW(open("fifo", O_RDONLY | O_NONBLOCK));
  SHOW(events(early));
  close(early);
  SPAWN(usleep(10000), write(open("fifo", O_WRONLY), "through", 7));
  int fd = SHOW(open("fifo", O_RDONLY));
  TEXT(read(fd, buffer, 99));
  SHOW(read(fd, buffer, 99));
  child_status(), close(fd);
}

static void selecting(void) {
  fd_set input, output;
  struct timeval limit = {0, 10000};
  pipe(ends), dup2(ends[0], 40);
  FD_ZERO(&input);
  FD_SET(40, &input);
  SHOW(select(41, &input, 0, 0, &limit));
  SHOW(FD_ISSET(40, &input)), SHOW(limit.tv_usec);
  SPAWN(usleep(10000), write(ends[1], "x", 1));
  FD_SET(40, &input);
  SHOW(select(41, &input, 0, 0, 0));
  FD_ZERO(&output);
  FD_SET(ends[1], &output);
  SHOW(pselect(41, &input, &output, 0, 0, 0));
  close(40);
  SHOW(select(41, &input, 0, 0, 0));
  child_status(), close_range(3, 9, 0);
}

static void take(int epoll, int timeout) {
  struct epoll_event ready[4];
  int count = SHOW(epoll_wait(epoll, ready, 4, timeout));
  for (int i = 0; i < count; i++) printf("events %x data %llx\n", ready[i].events, ready[i].data.u64);
}

static int watch(int epoll, int operation, int fd, unsigned wanted) {
  return epoll_ctl(epoll, operation, fd, &(struct epoll_event){wanted, {.u64 = 0x1122334400000000 + fd}});
}

static void epolling(void) {
  int epoll = epoll_create1(0), outer = epoll_create(1), counter = eventfd(2, EFD_SEMAPHORE | EFD_NONBLOCK);
  eventfd_t count;
  pipe(ends);
  SHOW(watch(epoll, EPOLL_CTL_ADD, ends[0], EPOLLIN | EPOLLET));
  SHOW(watch(epoll, EPOLL_CTL_ADD, ends[0], EPOLLIN));
  SHOW(watch(epoll, EPOLL_CTL_MOD, ends[1], EPOLLIN));
  SHOW(watch(epoll, EPOLL_CTL_ADD, open("/dev/null", O_RDONLY), EPOLLIN));
  SHOW(watch(outer, EPOLL_CTL_ADD, epoll, EPOLLIN));
  SHOW(watch(epoll, EPOLL_CTL_ADD, outer, EPOLLIN));
  take(epoll, 5);
  SPAWN(usleep(10000), write(ends[1], "xy", 2));
  take(outer, -1), take(epoll, 0), child_status();
  read(ends[0], buffer, 1), take(epoll, 0);
  watch(epoll, EPOLL_CTL_ADD, counter, EPOLLIN);
  take(epoll, 0), take(epoll, 0);
  watch(epoll, EPOLL_CTL_MOD, counter, EPOLLIN | EPOLLONESHOT);
  take(epoll, 0), take(epoll, 0);
  SHOW(eventfd_read(counter, &count)), SHOW(count);
  SHOW(eventfd_read(counter, &count)), SHOW(eventfd_read(counter, &count));
  close(ends[1]), take(epoll, 0);
  watch(epoll, EPOLL_CTL_MOD, ends[0], EPOLLIN), close(ends[0]), take(epoll, 0);

  int timer = timerfd_create(CLOCK_MONOTONIC, 0);
  SHOW(timerfd_settime(timer, 0, &(struct itimerspec){.it_value = {0, 5000000}}, 0));
  watch(epoll, EPOLL_CTL_ADD, timer, EPOLLIN), take(epoll, -1);
  SHOW(read(timer, &count, 8)), SHOW(count);
  close_range(3, 19, 0);
}

static void sockets(void) {
  int type;
  SHOW(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends));
  SHOW(getsockopt(ends[0], SOL_SOCKET, SO_TYPE, &type, &(socklen_t){sizeof type})), SHOW(type == SOCK_STREAM);
  SHOW(send(ends[0], "one", 3, 0)), SHOW(write(ends[0], "two", 3));
  TEXT(recv(ends[1], buffer, 4, MSG_PEEK));
  TEXT(read(ends[1], buffer, 99));
  SHOW(recv(ends[1], buffer, 9, MSG_DONTWAIT));
  SHOW(shutdown(ends[0], SHUT_WR));
  SHOW(read(ends[1], buffer, 9)), SHOW(write(ends[0], "x", 1)), SHOW(write(ends[1], "x", 1));
  SHOW(events(ends[1]));

  SHOW(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK, 0, ends));
  SHOW(write(ends[0], "first", 5)), SHOW(write(ends[0], "second", 6));
  struct msghdr message = {.msg_iov = &(struct iovec){buffer, 3}, .msg_iovlen = 1};
  TEXT(recvmsg(ends[1], &message, 0));
  SHOW(message.msg_flags);
  TEXT(read(ends[1], buffer, 99));
  SHOW(read(ends[1], buffer, 99));
  close(ends[0]);
  SHOW(events(ends[1]));
}

int main(int argc, char **argv) {
  close_range(3, 999, 0);
  if (argc != 2 || chdir(argv[1])) return 2;
  pipes();
  fifos();
  selecting();
  epolling();
  sockets();
}
