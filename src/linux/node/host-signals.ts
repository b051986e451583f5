import { SIGINT, SIGQUIT, SIGTSTP } from "../abi/signals.js";
import type { Console } from "../fs/terminal/console.js";
import type { HostConsole } from "./host-console.js";

/** Passes on what the host's terminal sends its foreground job. Returns a function that stops doing so. */
export function forwardSignals(
  signalForeground: (signal: number) => void,
  host: HostConsole | undefined,
  guest: Console | undefined,
): () => void {
  const listeners = new Map<NodeJS.Signals, () => void>([
    ["SIGINT", () => signalForeground(SIGINT)],
    ["SIGQUIT", () => signalForeground(SIGQUIT)],
  ]);
  if (host && guest && process.platform !== "win32") {
    // Node's own listener, which measures the window, was added when the size was first asked for, and so runs first.
    listeners.set("SIGWINCH", () => guest.resize({ ...guest.window, row: host.rows, col: host.columns }));
    // Ctrl-Z stops a guest shell's job. With no such shell to continue the program, it stops the runner as a whole.
    guest.suspendHost = () => host.whileRestored(() => process.kill(process.pid, "SIGSTOP"));
    listeners.set("SIGTSTP", () => guest.signalForeground(SIGTSTP));
  }
  for (const [signal, listener] of listeners) process.on(signal, listener);
  return () => {
    for (const [signal, listener] of listeners) process.off(signal, listener);
  };
}
