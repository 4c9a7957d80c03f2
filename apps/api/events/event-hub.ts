import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import type { Response } from 'express';
import { Assets, type ChangeListener, Database, Jobs } from '#catalog';
import { Draining, Log } from '#service';
import type { Asset } from '../assets/assets.schemas.js';
import { presentAsset } from '../assets/present.js';
import { HttpError } from '../http/problem.js';
import type { Job } from '../jobs/jobs.schemas.js';
import { presentJob } from '../jobs/present.js';
import type { ServerEvents } from './events.schemas.js';

/** Changes to one thing within this time make one event, as when a task ends and the next begins. */
const GATHER_MS = 50;
const KEEP_ALIVE_MS = 15_000;
const MAX_STREAMS = 1000;
/** A client this far behind is dropped; it reconnects and fetches what is current. */
const MAX_BACKLOG_BYTES = 4 * 2 ** 20;

/** Sends the catalogue's changes to clients, as server-sent events. */
@Injectable()
export class EventHub extends Draining implements ChangeListener, OnModuleInit {
  /** Each with the one job that it follows, if it does. */
  private readonly streams = new Map<Response, string | undefined>();
  private readonly pending = new Map<string, 'job' | 'asset'>();
  private flushing = false;
  private watching: { close(): Promise<void> } | undefined;

  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(Assets) private readonly assets: Assets,
    @Inject(Jobs) private readonly jobs: Jobs,
    @Inject(Log) private readonly log: Log,
  ) {
    super();
  }

  async onModuleInit(): Promise<void> {
    this.watching = await this.database.watch(this);
  }

  /** A stream for one job starts with its state, and ends when it does. */
  open(response: Response, jobId?: string): void {
    if (this.streams.size >= MAX_STREAMS) throw new HttpError(503, `${MAX_STREAMS} event streams are open already`);
    if (response.destroyed) return;
    response
      .set({ 'Content-Type': 'text/event-stream', 'Cache-Control': 'no-store', 'X-Accel-Buffering': 'no' })
      .write('retry: 1000\n\n');
    const keepAlive = setInterval(() => this.streams.has(response) && response.write(':\n\n'), KEEP_ALIVE_MS);
    this.streams.set(response, jobId);
    response.once('close', () => {
      clearInterval(keepAlive);
      this.streams.delete(response);
    });
    if (jobId) this.changed('job', jobId);
  }

  changed(kind: 'job' | 'asset', id: string): void {
    if (!this.streams.size) return;
    this.pending.set(id, kind);
    if (!this.flushing) void this.flush();
  }

  interrupted(): void {
    for (const response of this.streams.keys()) this.end(response);
  }

  protected async drain(): Promise<void> {
    this.interrupted();
    await this.watching?.close();
  }

  private end(response: Response): void {
    this.streams.delete(response);
    response.end();
  }

  private async flush(): Promise<void> {
    this.flushing = true;
    try {
      while (this.pending.size) {
        await sleep(GATHER_MS);
        const changes = [...this.pending];
        this.pending.clear();
        for (const [id, kind] of changes) await this.announce(kind, id);
      }
    } catch (error) {
      this.log.trouble(error);
      this.interrupted();
    } finally {
      this.flushing = false;
    }
  }

  private async announce(kind: 'job' | 'asset', id: string): Promise<void> {
    const followers = (): Response[] =>
      [...this.streams].filter(([, jobId]) => !jobId || jobId === id).map(([response]) => response);
    if (!followers().length) return;
    const current = await this.find(kind, id);
    const name: keyof ServerEvents = current ? kind : 'removed';
    const data: ServerEvents[typeof name] = current ?? { kind, id };
    for (const response of followers()) {
      response.write(`event: ${name}\ndata: ${JSON.stringify(data)}\n\n`);
      if (response.writableLength > MAX_BACKLOG_BYTES) response.destroy();
      else if (this.streams.get(response) && (current as Job | null)?.finishedAt !== null) this.end(response);
    }
  }

  private async find(kind: 'job' | 'asset', id: string): Promise<Job | Asset | null | undefined> {
    if (kind === 'job') return this.jobs.find(id).then((row) => row && presentJob(row));
    return this.assets.find(id).then((row) => row && presentAsset(row));
  }
}
