import { Controller, Inject, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { Response } from 'express';
import { Jobs } from '#catalog';
import { Id } from '../http/input.js';
import { Route } from '../http/route.js';
import { EventHub } from './event-hub.js';

const gives = 'text/event-stream';

@Controller('v1')
export class EventRoutes {
  constructor(
    @Inject(EventHub) private readonly events: EventHub,
    @Inject(Jobs) private readonly jobs: Jobs,
  ) {}

  @ApiTags('system')
  @Route('GET events', 'Server-sent events: `job`, `asset` and `removed`', {
    gives,
    operationId: 'SystemRoutes_follow',
  })
  follow(@Res() response: Response): void {
    this.events.open(response);
  }

  @ApiTags('jobs')
  @Route('GET jobs/:id/events', 'Server-sent `job` events, until it ends', { gives, operationId: 'JobRoutes_follow' })
  async followJob(@Id() id: string, @Res() response: Response): Promise<void> {
    await this.jobs.get(id);
    this.events.open(response, id);
  }
}
