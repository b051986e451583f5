// thread_local objects are destroyed in reverse order however their thread ends, and exceptions stay in their thread.
#include <atomic>
#include <cstdio>
#include <future>
#include <pthread.h>
#include <stdexcept>
#include <string>
#include <unistd.h>

struct Noisy {
  std::string name;
  ~Noisy() { std::printf("destroy %s, %d in flight\n", name.c_str(), std::uncaught_exceptions()); }
};

static void use_locals(const std::string &owner) {
  thread_local Noisy first{owner + " first"};
  thread_local Noisy second{owner + " second"};
}

static void throw_through(int depth) {
  Noisy frame{"frame " + std::to_string(depth)};
  if (depth == 0) throw std::runtime_error("from the bottom");
  throw_through(depth - 1);
}

static std::atomic<int> started;

static void *wait_for_cancellation(void *) {
  use_locals("cancelled");
  Noisy frame{"cancelled frame"};
  started = 1;
  for (;;) pause();
}

int main() {
  use_locals("main");
  std::packaged_task<void()> task([] {
    use_locals("thrower");
    throw_through(2);
  });
  auto outcome = task.get_future();
  std::thread(std::move(task)).join();
  try {
    outcome.get();
  } catch (const std::exception &error) {
    std::thread([] { std::printf("another thread is handling one: %d\n", bool(std::current_exception())); }).join();
    std::printf("caught %s\n", error.what());
  }

  pthread_t victim;
  void *result;
  pthread_create(&victim, nullptr, wait_for_cancellation, nullptr);
  while (!started) usleep(1000);
  pthread_cancel(victim);
  pthread_join(victim, &result);
  std::printf("cancelled: %d\n", result == PTHREAD_CANCELED);
}
