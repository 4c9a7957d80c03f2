import { access, constants } from 'node:fs/promises';
import { Controller, Inject, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { Response } from 'express';
import { Database, MediaStore } from '#catalog';
import { TaskQueue, withinTime } from '#queue';
import { Route } from '../http/route.js';
import { Metrics } from './metrics.js';
import { Health } from './system.schemas.js';

const PROBE_MS = 3000;

function works(probe: Promise<unknown>): Promise<boolean> {
  return withinTime(PROBE_MS, 'a part', probe).then(
    () => true,
    () => false,
  );
}

@ApiTags('system')
@Controller()
export class SystemRoutes {
  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(TaskQueue) private readonly queue: TaskQueue,
    @Inject(MediaStore) private readonly media: MediaStore,
    @Inject(Metrics) private readonly metrics: Metrics,
  ) {}

  @Route('GET health', 'Test the database, the queue and the media folder; 503 if one is down', {
    gives: Health,
    isPublic: true,
  })
  async health(@Res() response: Response): Promise<void> {
    const [database, queue, media] = await Promise.all([
      works(this.database.query('SELECT 1')),
      works(this.queue.counts()),
      works(access(this.media.markerPath, constants.R_OK | constants.W_OK)),
    ]);
    const health: Health = { status: database && queue && media ? 'ok' : 'down', parts: { database, queue, media } };
    response.status(health.status === 'ok' ? 200 : 503).json(health);
  }

  @Route('GET metrics', 'Prometheus metrics', { gives: 'text/plain' })
  async scrape(@Res() response: Response): Promise<void> {
    response.type(this.metrics.registry.contentType).send(await this.metrics.registry.metrics());
  }
}
