/* Local sockets: names, connections, datagrams, credentials and passed descriptors. argv[1] is a folder. */
#include "edges.h"
#include <stddef.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/un.h>

static struct sockaddr_un address;
static socklen_t length;
static int pair[2], got[253];

/* "@" stands for the zero that begins an abstract name. */
static int at(int (*call)(int, const struct sockaddr *, socklen_t), int fd, const char *name) {
  struct sockaddr_un to = {AF_UNIX};
  strcpy(to.sun_path, name);
  if (*name == '@') *to.sun_path = 0;
  return call(fd, (void *)&to, offsetof(struct sockaddr_un, sun_path) + strlen(name));
}
static int hello(int fd, const struct sockaddr *to, socklen_t size) { return sendto(fd, "hello", 5, 0, to, size); }
#define BIND(fd, name) at((void *)bind, fd, name)
#define CONNECT(fd, name) at((void *)connect, fd, name)
#define NAMED(call) (length = sizeof address, memset(&address, 0, length), SHOW(call), printf("  %d %s\n", length, address.sun_path + !*address.sun_path))
#define NAME (void *)&address, &length

static int fresh(int type) { return socket(AF_UNIX, type | SOCK_NONBLOCK, 0); }

static int peer_pid(int fd) {
  struct ucred peer;
  return getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}) ?: peer.pid;
}

static void connections(int type, const char *name) {
  int server = fresh(type), client = fresh(type), second = fresh(type), third = fresh(type), accepted;
  printf("connections to %s\n", name);
  SHOW(events_of(client)), SHOW(peer_pid(client));
  SHOW(read(client, buffer, 1)), SHOW(write(client, "x", 1)), SHOW(at(hello, client, name));
  SHOW(getpeername(client, NAME)), SHOW(listen(server, 1)), SHOW(CONNECT(client, name));
  SHOW(BIND(server, name)), SHOW(BIND(client, name)), SHOW(BIND(server, "other")), SHOW(access("other", F_OK));
  SHOW(CONNECT(client, name)), SHOW(accept(server, 0, 0));
  SHOW(listen(server, 1)), SHOW(events_of(server)), SHOW(accept(server, 0, 0));
  SHOW(CONNECT(fresh(SOCK_DGRAM), name)), SHOW(CONNECT(server, name));
  SHOW(CONNECT(client, name)), SHOW(CONNECT(client, name)), SHOW(CONNECT(second, name)), SHOW(CONNECT(third, name));
  SHOW(events_of(server)), SHOW(write(client, "early", 5));
  NAMED((accepted = accept4(server, NAME, SOCK_NONBLOCK)) < 0);
  NAMED(getsockname(accepted, NAME)), NAMED(getpeername(client, NAME));
  SHOW(peer_pid(accepted) == getpid()), SHOW(peer_pid(client) == getpid());
  TEXT(read(accepted, buffer, 9));
  SHOW(read(accepted, buffer, 9)), SHOW(write(accepted, "back", 4));
  NAMED(recvfrom(client, buffer, 9, 0, NAME));
  close(server);
  SHOW(events_of(second)), SHOW(read(second, buffer, 1)), SHOW(CONNECT(third, name));
  SHOW(BIND(third, name));
}

static void files(void) {
  struct stat status;
  int server = fresh(SOCK_STREAM);
  mkdir("folder", 0755), close(creat("plain", 0644));
  SHOW(BIND(server, "missing/s")), SHOW(BIND(server, "plain")), SHOW(CONNECT(server, "plain"));
  SHOW(BIND(server, "folder/s") ?: listen(server, 9));
  SHOW(stat("folder/s", &status) ?: status.st_mode), SHOW(open("folder/s", O_RDONLY)), SHOW(rmdir("folder"));
  SHOW(rename("folder", "moved") ?: CONNECT(fresh(SOCK_STREAM), "moved/s"));
  SHOW(rename("moved/s", "plain") ?: CONNECT(fresh(SOCK_STREAM), "plain")), SHOW(rmdir("moved"));
  SHOW(link("plain", "hard") ?: symlink("hard", "soft") ?: CONNECT(fresh(SOCK_STREAM), "soft"));
  SHOW(chmod("plain", 0400) ?: CONNECT(fresh(SOCK_STREAM), "hard"));
  SHOW(rename("soft", "plain") ?: unlink("hard") ?: CONNECT(fresh(SOCK_STREAM), "plain"));
}

static void datagrams(void) {
  int a = fresh(SOCK_DGRAM), b = fresh(SOCK_DGRAM), c = fresh(SOCK_DGRAM);
  SHOW(events_of(a)), SHOW(write(a, "x", 1)), SHOW(BIND(a, "a")), SHOW(BIND(b, "@b"));
  SHOW(at(hello, b, "a")), SHOW(at(hello, c, "a"));
  NAMED(recvfrom(a, buffer, 2, 0, NAME)), NAMED(recvfrom(a, buffer, 9, 0, NAME));
  SHOW(CONNECT(a, "@b")), SHOW(at(hello, c, "a")), SHOW(CONNECT(c, "a")), SHOW(at(hello, b, "a"));
  SHOW(connect(a, &(struct sockaddr){AF_UNSPEC}, 2)), SHOW(read(a, buffer, 9)), SHOW(CONNECT(c, "a"));
  close(a);
  SHOW(write(c, "x", 1)), SHOW(write(c, "x", 1));
  SHOW(BIND(c, "") ?: (length = sizeof address, 0) ?: getsockname(c, NAME) ?: length);
}

static void waiting(void) {
  int server = socket(AF_UNIX, SOCK_STREAM, 0), sink = socket(AF_UNIX, SOCK_DGRAM, 0), total = 0;
  BIND(server, "busy"), listen(server, 0), BIND(sink, "sink");
  SPAWN(for (int i = 0; i < 3; i++) CONNECT(socket(AF_UNIX, SOCK_STREAM, 0), "busy");
        for (int i = 0, fd = socket(AF_UNIX, SOCK_DGRAM, 0); i < 2000; i++) at(hello, fd, "sink"));
  for (int i = 0; i < 3; i++) SHOW(peer_pid(accept(server, 0, 0)) != getpid());
  for (int i = 0; i < 2000; i++) total += read(sink, buffer, 9);
  SHOW(total), SHOW(child_status());
}

static int send_control(int fd, int type, const void *data, int size) {
  static long room[300];
  struct msghdr message = {0, 0, &(struct iovec){"fd", 2}, 1, room, CMSG_SPACE(size)};
  *CMSG_FIRSTHDR(&message) = (struct cmsghdr){CMSG_LEN(size), SOL_SOCKET, type};
  memcpy(CMSG_DATA(CMSG_FIRSTHDR(&message)), data, size);
  return sendmsg(fd, &message, 0);
}
static int pass(int fd, int file) { return send_control(fd, SCM_RIGHTS, &file, sizeof file); }

/* Has room for `ints` of control data, or for no header if that is negative. */
static int take(int fd, int ints, int flags) {
  static long room[300];
  struct msghdr message = {0, 0, &(struct iovec){buffer, 99}, 1, room, ints < 0 ? 0 : CMSG_LEN(4 * ints)};
  int count = recvmsg(fd, &message, flags);
  printf("  flags %x\n", message.msg_flags);
  for (struct cmsghdr *c = CMSG_FIRSTHDR(&message); c && count >= 0; c = CMSG_NXTHDR(&message, c)) {
    printf("  type %d, %d bytes\n", c->cmsg_type, (int)(c->cmsg_len - CMSG_LEN(0)));
    memcpy(got, CMSG_DATA(c), c->cmsg_len - CMSG_LEN(0));
  }
  return count;
}

static void passing(int type) {
  int ends[2], many[254] = {0};
  struct ucred own = {getpid(), getuid(), getgid()}, root = {getpid()};
  socketpair(AF_UNIX, type | SOCK_NONBLOCK, 0, pair), pipe2(ends, O_NONBLOCK);
  SHOW(pass(pair[0], 999)), SHOW(send_control(pair[0], 77, many, 4));
  SHOW(send_control(pair[0], SCM_RIGHTS, many, sizeof many));
  SHOW(write(pair[0], "a", 1) + pass(pair[0], ends[1]) + write(pair[0], "b", 1)), close(ends[1]);
  if (type != SOCK_STREAM) SHOW(take(pair[1], 1, 0));
  SHOW(take(pair[1], 1, MSG_PEEK)), SHOW(close(got[0]));
  SHOW(take(pair[1], 1, MSG_CMSG_CLOEXEC | MSG_WAITALL)), SHOW(fcntl(got[0], F_GETFD)), SHOW(take(pair[1], 1, 0));
  SHOW(write(got[0], "x", 1)), SHOW(read(ends[0], buffer, 9));
  SHOW(send_control(pair[0], SCM_RIGHTS, many, 12)), SHOW(take(pair[1], -1, MSG_PEEK));
  SHOW(pass(pair[0], got[0])), close(got[0]), SHOW(take(pair[1], 2, 0));
  SHOW(read(ends[0], buffer, 9)), SHOW(read(pair[1], buffer, 9)), SHOW(read(ends[0], buffer, 9));
  SHOW(send_control(pair[0], SCM_CREDENTIALS, &root, sizeof root)), write(pair[0], "unsigned", 8);
  SHOW(setsockopt(pair[1], SOL_SOCKET, SO_PASSCRED, &(int){1}, 4));
  SHOW(send_control(pair[0], SCM_CREDENTIALS, &own, sizeof own));
  SHOW(take(pair[1], 3, 0)), SHOW(got[0]), SHOW(got[1]);
  SHOW(take(pair[1], 3, 0)), SHOW(memcmp(got, &own, sizeof own));
  SHOW(pass(pair[0], 0)), SHOW(take(pair[1], 1, MSG_PEEK)), SHOW(take(pair[1], 20, 0));
}

/* A pipe shows whether the sockets that carry its writing end are gone. Linux collects them when a socket closes. */
static int is_collected(int fd) {
  close(fresh(SOCK_DGRAM));
  return poll(&(struct pollfd){fd, POLLIN}, 1, 200);
}

static void cycles(void) {
  int ends[2], holder[2], sent = 0, server = fresh(SOCK_STREAM), client = fresh(SOCK_STREAM);
  socketpair(AF_UNIX, SOCK_STREAM, 0, pair), socketpair(AF_UNIX, SOCK_STREAM, 0, holder), pipe(ends);
  pass(pair[0], ends[1]), pass(pair[0], pair[0]), pass(pair[1], pair[1]), pass(holder[0], pair[0]);
  close(ends[1]), close(pair[0]), close(pair[1]);
  SHOW(is_collected(ends[0])), close(holder[1]), SHOW(is_collected(ends[0]));

  pipe(ends), BIND(server, "cycle"), listen(server, 1), CONNECT(client, "cycle");
  pass(client, server), pass(client, ends[1]), close(ends[1]), close(client);
  SHOW(is_collected(ends[0])), close(server), SHOW(is_collected(ends[0]));

  socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, pair);
  setrlimit(RLIMIT_NOFILE, &(struct rlimit){100, 100});
  while (pass(pair[0], pair[1]) > 0) sent++;
  SHOW(pass(pair[0], 0)), SHOW(sent);
}

int main(int argc, char **argv) {
  settle_in(argv[1]);
  connections(SOCK_STREAM, "stream"), connections(SOCK_SEQPACKET, "@threadarea packets");
  files(), datagrams(), waiting();
  passing(SOCK_STREAM), passing(SOCK_DGRAM), passing(SOCK_SEQPACKET);
  cycles();
}
