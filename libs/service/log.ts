import { type Logger, pino } from 'pino';
import { describeError } from '#support';
import type { Config } from './config.js';

const REPEAT_WARNING_MS = 10_000;

export interface Log extends Logger {
  /** For trouble in the background. An outage says the same thing many times a second, so repeats are left out. */
  trouble(this: void, error: unknown): void;
}
export const Log = Symbol('Log');

export function createLog({ logLevel }: Config): Log {
  const formatters = { level: (level: string) => ({ level }) };
  const logger = pino({ level: logLevel, timestamp: pino.stdTimeFunctions.isoTime, formatters }, process.stderr);
  const warnedAtMs = new Map<string, number>();
  function trouble(error: unknown): void {
    const message = describeError(error);
    const nowMs = Date.now();
    for (const [earlier, atMs] of warnedAtMs) if (nowMs - atMs > REPEAT_WARNING_MS) warnedAtMs.delete(earlier);
    if (warnedAtMs.has(message)) return;
    warnedAtMs.set(message, nowMs);
    logger.warn(message);
  }
  return Object.assign(logger, { trouble });
}
