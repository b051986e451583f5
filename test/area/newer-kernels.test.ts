// Repeats two programs through the library, on every kernel that they were recorded on.
import { expect, test } from "vitest";
import { Register } from "../../src/area/index.js";
import { recordedKernels, recording } from "../support/recordings.js";
import { BUFFER, desc, Guest, gdt, optionsOf, shown } from "./guest.js";

const { FS } = Register;

function waysIn(options) {
  const tracer = Guest.start({ ...options, abi: "x86_64" });
  const setSlot = ({ thread }, slot, base) => tracer.thread.ptrace(26, thread, slot, tracer.place(desc(slot, base)));
  const pokeFs = (tracerAbi, traceeAbi) => {
    const tracee = tracer.fork();
    tracee.thread.exec(tracee.memory, traceeAbi);
    setSlot(tracee, 13, 0x1000);
    setSlot(tracee, 14, 0x2000);
    tracee.load(FS, gdt(13));
    tracee.thread.pokeSelector(FS, gdt(14), tracerAbi);
    tracee.thread.switchFrom(tracer.thread);
    return `${tracerAbi} tracer, ${traceeAbi} tracee: 0x${tracee.base(FS).toString(16)}`;
  };

  const request = `request 26: ${setSlot(tracer.fork(), 13, 0x1000)}`;
  const fault = tracer.thread.entryFault("i386");
  if (fault) return [request, `int $0x80: trap ${fault.vector}`];
  const abis = ["x86_64", "i386"];
  return [request, ...abis.flatMap((tracerAbi) => abis.map((traceeAbi) => pokeFs(tracerAbi, traceeAbi)))];
}

function controls(options) {
  const g = Guest.start(options);
  const result = (code, argument) => shown("result", g.call("arch_prctl", [code, argument]));
  const ask = (code, argument = 0) => [shown("code", code), shown("argument", argument), result(code, argument)];
  const fetch = (code) => {
    g.place(desc(7, 7));
    return [
      shown("code", code),
      result(code, BUFFER),
      shown("low", g.fetch().entryNumber),
      shown("high", g.fetch().base),
    ];
  };
  const visible = (selector) => {
    const found = g.thread.descriptor(selector);
    return found ? [shown("selector", selector), shown("limit", found.limit | 0)] : [];
  };
  return [
    [ask(0x1011), ask(0x1012), ask(0x1012, 1), ask(0x1013), ask(0x1003), ask(0x1026)],
    [0x1021, 0x1022, 0x1023, 0x1024, 0x1025].flatMap((code) => [0, 18, 19, 20].map((argument) => ask(code, argument))),
    [0x1021, 0x1022, 0x1024].map(fetch),
    Array.from({ length: 32 }, (_, index) => visible(gdt(index))),
  ].flat(2);
}

for (const [name, repeat] of Object.entries({ "ways-in": waysIn, controls })) {
  test.each(recordedKernels(`test/area/programs/${name}.c`))(`${name} on $kernel`, (recorded) => {
    expect(`${repeat(optionsOf(recorded)).join("\n")}\n`).toBe(recording(recorded.source, recorded.kernel));
  });
}
