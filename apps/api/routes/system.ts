import { access, constants } from 'node:fs/promises';
import { Controller, Inject, Req, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { Request, Response } from 'express';
import { Backend } from '#service';
import { withinTime } from '#service';
import { Health, Session, SessionRequest } from '../contract.js';
import { EventHub } from '../event-hub.js';
import { accessOf, SESSION_COOKIE, unauthorised } from '../http/gate.js';
import { CheckedBody } from '../http/input.js';
import { Route } from '../http/route.js';
import { Metrics } from '../metrics.js';

const PROBE_MS = 3000;

@ApiTags('system')
@Controller()
export class SystemRoutes {
  constructor(
    @Inject(Backend) private readonly backend: Backend,
    @Inject(Metrics) private readonly metrics: Metrics,
    @Inject(EventHub) private readonly events: EventHub,
  ) {}

  @Route('GET health', 'Test the database, the queue and the media folder; 503 if one is down', { gives: Health })
  async health(@Res() response: Response): Promise<void> {
    const { catalog, queue: tasks } = this.backend;
    const works = (probe: Promise<unknown>): Promise<boolean> =>
      withinTime(PROBE_MS, 'a part', probe).then(
        () => true,
        () => false,
      );
    const probes = [catalog.ping(), tasks.counts(), access(catalog.media.markerPath, constants.R_OK | constants.W_OK)];
    const [database, queue, media] = await Promise.all(probes.map(works));
    const health: Health = { status: database && queue && media ? 'ok' : 'down', parts: { database, queue, media } };
    response.status(health.status === 'ok' ? 200 : 503).json(health);
  }

  @Route('GET metrics', 'Prometheus metrics', { gives: 'text/plain' })
  async scrape(@Res() response: Response): Promise<void> {
    response.type(this.metrics.registry.contentType).send(await this.metrics.registry.metrics());
  }

  @Route('GET v1/events', 'Server-sent events: `job`, `asset` and `removed`', { gives: 'text/event-stream' })
  follow(@Res() response: Response): void {
    this.events.open(response);
  }

  @Route('GET v1/session', 'What this client may do', { gives: Session })
  async session(@Req() request: Request): Promise<Session> {
    return { keyRequired: this.backend.config.requireKeys, access: await accessOf(request, this.backend) };
  }

  @Route('POST v1/session', 'Trade a key for a cookie, for a browser', { body: SessionRequest, gives: Session })
  async signIn(
    @CheckedBody(SessionRequest) body: { key: string },
    @Req() request: Request,
    @Res() response: Response,
  ): Promise<void> {
    const { config, catalog } = this.backend;
    const key = body.key.trim();
    const access = config.requireKeys ? await catalog.keys.accessOf(key) : 'full';
    if (!access) throw unauthorised();
    const secure = request.headers.origin?.startsWith('https:');
    if (config.requireKeys) response.cookie(SESSION_COOKIE, key, { httpOnly: true, sameSite: 'strict', secure });
    response.json({ keyRequired: config.requireKeys, access } satisfies Session);
  }

  @Route('DELETE v1/session', 'Drop the cookie')
  signOut(@Res() response: Response): void {
    response.clearCookie(SESSION_COOKIE).end();
  }
}
