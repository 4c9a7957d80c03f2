import { Inject, Injectable } from '@nestjs/common';
import type { RequestHandler } from 'express';
import { collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { Database, MediaStore } from '#catalog';
import { TaskQueue, withinTime } from '#queue';
import { Log } from '#service';

const BUCKETS_SECONDS = [0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 1, 5, 60];
const COLLECT_MS = 2000;

/** Prometheus metrics, and the log of requests. */
@Injectable()
export class Metrics {
  readonly registry = new Registry();
  private readonly requests = new Histogram({
    name: 'molecast_http_request_seconds',
    help: 'Time to answer a request.',
    labelNames: ['method', 'route', 'status'],
    buckets: BUCKETS_SECONDS,
    registers: [this.registry],
  });

  constructor(
    @Inject(Database) database: Database,
    @Inject(TaskQueue) queue: TaskQueue,
    @Inject(MediaStore) media: MediaStore,
    @Inject(Log) private readonly log: Log,
  ) {
    collectDefaultMetrics({ register: this.registry });
    this.gauge('molecast_jobs', 'Jobs in the catalogue.', 'status', () => database.countByStatus('jobs'));
    this.gauge('molecast_assets', 'Assets in the catalogue.', 'status', () => database.countByStatus('assets'));
    this.gauge('molecast_tasks', 'Tasks in the queue.', 'state', () => queue.counts());
    this.gauge('molecast_media_bytes', 'Room in the media folder.', 'kind', async () => ({
      free: await media.freeBytes(),
    }));
  }

  readonly observe: RequestHandler = (request, response, next) => {
    const startMs = performance.now();
    response.once('close', () => {
      const { method, originalUrl: url } = request;
      const status = response.statusCode;
      const milliseconds = performance.now() - startMs;
      const route = (request.route as { path: string } | undefined)?.path ?? 'other';
      this.requests.observe({ method, route, status }, milliseconds / 1000);
      const level = method === 'GET' && status < 400 ? 'debug' : 'info';
      this.log[level]({ method, url, status, milliseconds: Math.round(milliseconds) }, 'request');
    });
    next();
  };

  /** A part that is away leaves its gauge empty, so that the others can still be read. */
  private gauge(name: string, help: string, label: string, read: () => Promise<Record<string, number>>): void {
    const gauge: Gauge = new Gauge({
      name,
      help,
      labelNames: [label],
      registers: [this.registry],
      collect: async () => {
        const values = await withinTime(COLLECT_MS, name, read()).catch(this.log.trouble);
        gauge.reset();
        for (const [value, count] of Object.entries(values ?? {})) gauge.set({ [label]: value }, count);
      },
    });
  }
}
