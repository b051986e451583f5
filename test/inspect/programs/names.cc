// Thread-local variables with C++ names and types.
#include <cstdlib>
#include <string>

namespace app {
thread_local int depth = 3;
namespace { thread_local volatile long hidden = -4; }
template <class T, int N> struct Pool { static thread_local T used; };
template <class T, int N> thread_local T Pool<T, N>::used = N;
struct Base { bool ready = true; };
struct Request : Base { unsigned char code[2] = {200, 1}; int grid[2][2] = {{1, 2}, {3, 4}}; int bits : 3; };
thread_local Request request{};
thread_local std::string title;
int &calls(const char *) { thread_local int count = 5; return count; }
}

int main() {
  app::calls("") += app::hidden + app::Pool<unsigned, 8>::used;
  std::abort();
}
