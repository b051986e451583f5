import type { ModuleLoader } from "../cache/module-loader.js";
import { type BoundHostFunction, type HostFunction, hostFunctions, type Machine } from "../ir/host-function.js";
import { Code } from "../wasm/code.js";
import { assemble, instantiate, type Service, SIGNATURE } from "../wasm/module.js";

/** After this many calls from the interpreter, making a function's fast path pays. */
const CALLS_BEFORE_FAST_PATH = 50;

let bridgeModule: WebAssembly.Module | undefined;

/** How translated code of one machine reaches host functions. */
export class HostCalls {
  private readonly bridges: BoundHostFunction[] = [];
  private readonly counts: number[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly loader: ModuleLoader,
    private readonly interpreterTakesFastPaths: boolean,
  ) {}

  fromInterpreter(id: number, a: number, b: number, c: number): number {
    const host = hostFunctions[id];
    if (host.fastPath && this.interpreterTakesFastPaths) {
      this.counts[id] = (this.counts[id] ?? (this.loader.hasFastPath(host) ? CALLS_BEFORE_FAST_PATH : 0)) + 1;
      if (this.counts[id] > CALLS_BEFORE_FAST_PATH) return this.bridgeTo(host)(a, b, c);
    }
    return host.run(this.machine, a, b, c);
  }

  /** A WebAssembly function for regions to import, so that they need no wrappers of their own. */
  bridgeTo(host: HostFunction): BoundHostFunction {
    this.bridges[host.id] ??= this.createBridge(host);
    return this.bridges[host.id];
  }

  private createBridge(host: HostFunction): BoundHostFunction {
    const { machine } = this;
    const { run } = host;
    const { wasm } = machine.memory;
    const service: Service = (a, b, c, _d) => run(machine, a, b, c);
    bridgeModule ??= assemble({
      imports: [SIGNATURE.service],
      functions: [
        { name: "call", signature: SIGNATURE.host, locals: [], body: new Code().get(0).get(1).get(2).i32(0).call(0) },
      ],
    });
    const { call } = instantiate<{ call: BoundHostFunction }>(bridgeModule, wasm, [service]);
    if (!host.fastPath) return call;
    return instantiate<{ fastPath: BoundHostFunction }>(this.loader.fastPathFor(host), wasm, [call]).fastPath;
  }
}
