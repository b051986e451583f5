import type { ValueType } from "./type.js";

const STRING_UNITS = new Map<string | undefined, ValueType>([
  ["char", { name: "char", size: 1, kind: "character", signed: true }],
  ["wchar_t", { name: "wchar_t", size: 4, kind: "integer", signed: true, isCodeUnit: true }],
]);

/** Clang leaves std::string's definition to the library's debug information, which few have. The ABI fixes it. */
export function declaredString(fullName: string, tag: string, wordSize: number): ValueType | undefined {
  const unit = STRING_UNITS.get(/^basic_string<(\w+), [^,]+, std::(__1::)?allocator<\1> ?>$/.exec(tag)?.[1]);
  if (!unit) return undefined;
  const word: ValueType = { name: "size_t", size: wordSize, kind: "integer", signed: false };
  const pointer: ValueType = {
    name: `${unit.name}*`,
    size: wordSize,
    kind: "pointer",
    isReference: false,
    target: () => unit,
  };
  const record = (size: number, fields: Record<string, ValueType>): ValueType => {
    const members = Object.entries(fields).map(([name, type], index) => ({ name, type, offset: index * wordSize }));
    return { name: tag, size, kind: "record", tag, members, parameters: () => [] };
  };
  if (fullName.startsWith("::std::__cxx11::")) {
    return record(2 * wordSize + 16, { _M_dataplus: pointer, _M_string_length: word });
  }
  if (!fullName.startsWith("::std::__1::")) return record(wordSize, { _M_dataplus: pointer });
  return record(3 * wordSize, { __l: record(3 * wordSize, { __cap_: word, __size_: word, __data_: pointer }) });
}
