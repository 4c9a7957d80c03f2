import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Logger, pino } from 'pino';
import { Catalog, ownEmbeddedDatabase, visitEmbeddedDatabase } from '#catalog';
import { TaskQueue } from '#queue';
import { describeError, InputError } from '#support';
import type { Config } from './config.js';
import { Dispatcher } from './dispatcher.js';
import { withinTime } from './time-limit.js';

const REPEAT_WARNING_MS = 10_000;
const QUEUE_START_MS = 30_000;

/** Closes what was opened, in reverse order, once. */
export class Closers {
  private readonly steps: (() => unknown)[] = [];
  private closing: Promise<void> | undefined;

  constructor(private readonly onError: (error: unknown) => void) {}

  add(step: () => unknown): void {
    this.steps.push(step);
  }

  close(): Promise<void> {
    return (this.closing ??= (async () => {
      for (const step of this.steps.toReversed()) await Promise.resolve().then(step).catch(this.onError);
    })());
  }
}

/** What the server and the workers both stand on. */
export class Backend {
  readonly log: Logger;
  readonly closers = new Closers((error) => this.warn(error));
  catalog!: Catalog;
  queue!: TaskQueue;
  dispatcher!: Dispatcher;
  private readonly warnedAt = new Map<string, number>();

  private constructor(readonly config: Config) {
    const formatters = { level: (level: string) => ({ level }) };
    this.log = pino({ level: config.logLevel, timestamp: pino.stdTimeFunctions.isoTime, formatters }, process.stderr);
  }

  /** Opens the backend and runs `start` on it. If either fails, what they had opened is closed. */
  static async open<Result>(
    config: Config,
    role: 'server' | 'worker',
    start: (backend: Backend) => Promise<Result>,
  ): Promise<Result> {
    const backend = new Backend(config);
    try {
      await backend.connect(role);
      return await start(backend);
    } catch (error) {
      await backend.closers.close();
      throw error;
    }
  }

  /** Logs trouble in the background. An outage says the same thing many times a second, so repeats are left out. */
  readonly warn = (error: unknown): void => {
    const message = describeError(error);
    const now = Date.now();
    for (const [earlier, at] of this.warnedAt) if (now - at > REPEAT_WARNING_MS) this.warnedAt.delete(earlier);
    if (this.warnedAt.has(message)) return;
    this.warnedAt.set(message, now);
    this.log.warn(message);
  };

  /** Some room is kept in reserve, as the embedded database shares the disk and stops if it fills. */
  async hasRoom(neededBytes = 0): Promise<boolean> {
    return (await this.catalog.media.freeBytes()) - neededBytes >= this.config.reserveBytes;
  }

  private async connect(role: 'server' | 'worker'): Promise<void> {
    const { config, closers, warn: onError } = this;
    const databaseUrl = config.databaseUrl ?? (await this.embeddedDatabase(role));
    this.catalog = await Catalog.open({ databaseUrl, mediaFolder: config.media, onError });
    closers.add(() => this.catalog.close());
    await this.catalog.openMedia(role === 'server');
    const timing = {
      leaseMs: Math.round(config.leaseSeconds * 1000),
      backoffMs: Math.round(config.retrySeconds * 1000),
    };
    this.queue = new TaskQueue({ databaseUrl, redisUrl: config.redisUrl, ...timing, onError });
    closers.add(() => this.queue.close());
    await withinTime(QUEUE_START_MS, 'the queue', this.queue.ready());
    this.dispatcher = new Dispatcher(this.catalog, this.queue, onError);
  }

  private async embeddedDatabase(role: 'server' | 'worker'): Promise<string> {
    const { data } = this.config;
    if (role === 'worker' && !existsSync(join(data, 'postgres'))) {
      throw new InputError(
        `${data}: holds no database; set DATABASE_URL, or give the --data folder of a server on this machine`,
      );
    }
    const server = await (role === 'server' ? ownEmbeddedDatabase(data, this.warn) : visitEmbeddedDatabase(data));
    this.closers.add(() => server.stop());
    return server.url;
  }
}
