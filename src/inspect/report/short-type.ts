const DEFAULT_ARGUMENT = /, (Global\b|(allocator|char_traits|default_delete)<([^<>]|<[^<>]*>)*> ?)/g;

/** A template's name for a table: without namespaces, default arguments or the wrapper that thread_local! adds. */
export function shortType(name: string): string {
  if (!name.includes("<")) return name;
  let short = name.replace(/\b\w+::/g, "");
  for (let before = ""; short !== before; ) [before, short] = [short, short.replace(DEFAULT_ARGUMENT, "")];
  return short
    .replaceAll("basic_string<char>", "string")
    .replaceAll(" >", ">")
    .replace(/^Storage<(.*), (\(\)|!)>$/, "$1")
    .replace(/^(Storage|Key)<((Ref|Once|Unsafe)?Cell<.*)>$/, "$2");
}
