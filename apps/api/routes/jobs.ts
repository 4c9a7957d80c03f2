import { Controller, Headers, Inject, Res } from '@nestjs/common';
import { ApiHeader, ApiTags } from '@nestjs/swagger';
import type { Response } from 'express';
import { z } from 'zod';
import { ConflictError } from '#catalog';
import { type ConformSpec, TRANSCODE_PRESETS } from '#jobs';
import { Backend } from '#service';
import { toLocal } from '#service';
import {
  type CheckedJobRequest,
  ConformPlan,
  ConformRequest,
  Job,
  JobQuery,
  JobRequest,
  type Page,
  Preset,
  Report,
} from '../contract.js';
import { EventHub } from '../event-hub.js';
import { JOB_EXAMPLES } from '../examples.js';
import { checked, CheckedBody, CheckedQuery, Id } from '../http/input.js';
import { Route } from '../http/route.js';
import { sendFile } from '../http/send-file.js';
import { prepareJob } from '../job-request.js';
import { presentJob, presentPage } from '../present.js';
import { ServerThreads } from '../server-threads.js';
import { checkWebhook } from '../webhooks.js';

const IdempotencyKey = z
  .string()
  .regex(/^[ -~]{1,255}$/, 'Idempotency-Key takes 1 to 255 ASCII characters')
  .optional();

@ApiTags('jobs')
@Controller('v1')
export class JobRoutes {
  constructor(
    @Inject(Backend) private readonly backend: Backend,
    @Inject(EventHub) private readonly events: EventHub,
    @Inject(ServerThreads) private readonly threads: ServerThreads,
  ) {}

  @Route('POST jobs', 'Submit a job; once accepted, it is kept', {
    body: JobRequest,
    examples: JOB_EXAMPLES,
    gives: Job,
    status: 201,
  })
  @ApiHeader({ name: 'idempotency-key', required: false, description: 'The same key and request give the same job.' })
  async submit(
    @CheckedBody(JobRequest) request: CheckedJobRequest,
    @Headers('idempotency-key') header?: string,
  ): Promise<Job> {
    const { catalog, config, dispatcher } = this.backend;
    const key = checked(IdempotencyKey, header);
    const repeat = key && (await catalog.jobs.findRepeat(key, request));
    if (repeat) return presentJob(repeat);
    if (request.webhook) checkWebhook(request.webhook, config);
    const job = await catalog.jobs.create(await prepareJob(catalog, request), key);
    await dispatcher.start(job);
    return presentJob(job);
  }

  @Route('POST plans', 'What a conform would copy and recode; writes nothing', {
    body: ConformRequest,
    gives: ConformPlan,
  })
  async plan(@CheckedBody(ConformRequest) request: CheckedJobRequest): Promise<ConformPlan> {
    const { catalog } = this.backend;
    const { spec } = await prepareJob(catalog, request);
    return this.threads.quick.run('previewConform', toLocal(spec, catalog.media.root) as ConformSpec);
  }

  @Route('GET presets', "A transcode's presets", { lists: Preset })
  presets(): Page<Preset> {
    return { items: [...TRANSCODE_PRESETS], total: TRANSCODE_PRESETS.length };
  }

  @Route('GET jobs', 'List the jobs', { query: JobQuery, lists: Job })
  async list(@CheckedQuery(JobQuery) query: z.output<typeof JobQuery>): Promise<Page<Job>> {
    return presentPage(await this.backend.catalog.jobs.list(query), presentJob);
  }

  @Route('GET jobs/:id', 'A job', { gives: Job })
  async get(@Id() id: string): Promise<Job> {
    return presentJob(await this.backend.catalog.jobs.get(id));
  }

  @Route('GET jobs/:id/events', 'Server-sent `job` events, until it ends', { gives: 'text/event-stream' })
  async follow(@Id() id: string, @Res() response: Response): Promise<void> {
    await this.backend.catalog.jobs.get(id);
    this.events.open(response, id);
  }

  @Route('GET jobs/:id/report', 'The whole report, with each frame and its map of macroblocks', { gives: Report })
  async report(@Id() id: string, @Res() response: Response): Promise<void> {
    const { jobs, media } = this.backend.catalog;
    const job = await jobs.get(id);
    if (job.status !== 'completed')
      throw new ConflictError(`only a completed job has a report, and this one is ${job.status}`);
    await sendFile(response, media.report(job), 'application/json');
  }

  @Route('POST jobs/:id/cancel', 'Stop a job, and remove what it has written', { gives: Job })
  async cancel(@Id() id: string): Promise<Job> {
    const job = await this.backend.catalog.jobs.cancel(id);
    await this.backend.dispatcher.ended(job);
    return presentJob(job);
  }

  @Route('POST jobs/:id/retry', 'Run a failed or cancelled job again', { gives: Job })
  async retry(@Id() id: string): Promise<Job> {
    const job = await this.backend.catalog.jobs.retry(id);
    await this.backend.dispatcher.start(job);
    return presentJob(job);
  }

  @Route('DELETE jobs/:id', 'Forget a job that has ended; its output stays')
  remove(@Id() id: string): Promise<void> {
    return this.backend.catalog.jobs.remove(id);
  }
}
