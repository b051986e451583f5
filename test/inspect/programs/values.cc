// The standard library's types in thread-local variables.
#include <array>
#include <atomic>
#include <cstdlib>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace app {
struct Node { int id; std::shared_ptr<Node> next; };
struct Base { int inherited = 6; };
struct User : Base { std::string name; std::vector<int> scores; };
// A program's own types of the same names must not be taken for the library's.
template <class T> struct Cell { T value; };
template <class T> struct vector { T first, second; };

thread_local std::string brief, lengthy, huge;
thread_local std::wstring wide;
thread_local std::string_view view;
thread_local std::vector<int> numbers, none, thousand;
thread_local std::vector<bool> bits;
thread_local std::vector<std::string> words;
thread_local std::array<short, 2> pair;
thread_local std::atomic<int> atom;
thread_local std::optional<int> present, absent;
thread_local std::unique_ptr<User> user, nobody;
thread_local std::unique_ptr<int, void (*)(void *)> custom{nullptr, free};
thread_local std::shared_ptr<Node> ring, chain;
thread_local std::weak_ptr<Node> watcher, expired;
thread_local Cell<int> ownCell{1};
thread_local vector<int> ownVector{2, 3};
namespace { thread_local float hidden = 1.5; }
}

int main() {
  using namespace app;
  brief = "somebody";
  lengthy = "too long to be kept in the string itself";
  huge = std::string(10000, 'x') + "end";
  wide = L"wide";
  view = std::string_view("viewed and not", 6);
  numbers = {1, 2, 3};
  for (int i = 0; i < 1000; i++) thousand.push_back(i);
  bits = {true, false, true};
  words = {"one", "two"};
  pair = {4, 5};
  atom = 8;
  present = 9;
  user.reset(new User{{}, "ada", {7}});
  custom.reset(new int(11));
  ring = std::make_shared<Node>(Node{1, std::make_shared<Node>(Node{2, nullptr})});
  ring->next->next = ring;
  for (int id = 100; id > 0; id--) chain = std::make_shared<Node>(Node{id, chain});
  watcher = ring->next;
  expired = std::make_shared<Node>();
  hidden += ownCell.value;
  std::abort();
}
