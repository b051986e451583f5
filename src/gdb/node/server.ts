import { once } from "node:events";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import type { RunResult } from "../../linux/index.js";
import { Debuggee } from "../../linux/run/debuggee.js";
import type { LoadedRun } from "../../linux/run/guest.js";
import { Session } from "../session.js";

/** Whoever connects controls the guest, so no other machine may. */
const HOST = "127.0.0.1";
/** A peer that asks and never reads is dropped once this many bytes wait for it. */
const MAX_BACKLOG = 1 << 26;
/** How long gdb has to read that the program has ended, in milliseconds. */
const CLOSE_TIMEOUT = 1000;

/** Waits for one gdb. When that goes away, the program runs on. */
export class GdbServer {
  private debuggee: Debuggee | undefined;
  private socket: Socket | undefined;
  private session: Session | undefined;

  private constructor(private readonly server: Server) {
    server.on("error", () => this.release());
    server.on("connection", (socket) => {
      if (this.socket) return void socket.destroy();
      server.close();
      this.socket = socket.setNoDelay().setEncoding("latin1");
      socket.on("error", () => socket.destroy()).on("close", () => this.debuggee?.detach());
      this.begin();
    });
  }

  static async listen(port: number): Promise<GdbServer> {
    const server = createServer().listen(port, HOST);
    await once(server, "listening");
    return new GdbServer(server);
  }

  get address(): string {
    return `${HOST}:${(this.server.address() as AddressInfo).port}`;
  }

  get holdsProgram(): boolean {
    return this.debuggee?.isStopped ?? false;
  }

  attach({ process }: LoadedRun): void {
    this.debuggee = new Debuggee(process);
    this.begin();
  }

  release(): void {
    this.server.close();
    this.socket?.destroy();
    this.debuggee?.detach();
  }

  async finish(result: RunResult): Promise<void> {
    const { socket } = this;
    this.session?.programEnded(result);
    if (socket && !socket.destroyed)
      await new Promise((resolve) =>
        socket
          .end()
          .setTimeout(CLOSE_TIMEOUT)
          .on("timeout", () => resolve(0))
          .on("close", resolve),
      );
    this.release();
  }

  private begin(): void {
    const { socket, debuggee } = this;
    if (!socket || !debuggee) return;
    if (socket.destroyed) return void debuggee.detach();
    const session = new Session(debuggee, {
      send(text: string): void {
        if (socket.writableLength > MAX_BACKLOG) socket.destroy();
        else if (socket.writable) socket.write(text, "latin1");
      },
      close: () => socket.end(),
    });
    this.session = session;
    socket.on("data", (text: string) => session.receive(text));
  }
}
