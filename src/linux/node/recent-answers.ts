import { hostTime } from "../base/host-time.js";

/** In milliseconds. */
const LIFETIME = 500;
const MAX_ANSWERS = 10_000;

/**
 * What the host has lately said of files that are not expected to change. Every program that starts asks the same of its
 * libraries' paths, and asking is slow.
 */
export class RecentAnswers {
  private answers = new WeakMap<object, Map<string, unknown>>();
  private count = 0;
  private expiresAt = 0;

  /** A question that fails is asked again next time. */
  about<T>(file: object, question: string, ask: () => T): T {
    const now = hostTime();
    if (now > this.expiresAt || this.count > MAX_ANSWERS) {
      this.answers = new WeakMap();
      this.count = 0;
      this.expiresAt = now + LIFETIME;
    }
    const known = this.answers.get(file) ?? new Map<string, unknown>();
    if (!known.has(question)) {
      this.answers.set(file, known.set(question, ask()));
      this.count++;
    }
    return known.get(question) as T;
  }

  /** For when the guest changes something, which it may also be seeing under another path. */
  forget(): void {
    this.expiresAt = 0;
  }
}
