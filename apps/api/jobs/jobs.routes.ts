import { Controller, createParamDecorator, type ExecutionContext, Inject, Res } from '@nestjs/common';
import { ApiHeader, ApiTags } from '@nestjs/swagger';
import type { Request, Response } from 'express';
import { z } from 'zod';
import { ConflictError, Jobs, MediaStore } from '#catalog';
import { type ConformSpec, TRANSCODE_PRESETS } from '#jobs';
import { Config, Dispatcher, toLocal } from '#service';
import { CheckedBody, CheckedQuery, Id } from '../http/input.js';
import { presentPage } from '../http/page.js';
import { Route } from '../http/route.js';
import { type Page } from '../http/schemas.js';
import { sendFile } from '../http/send-file.js';
import { ServerThreads } from '../threads/server-threads.js';
import { JOB_EXAMPLES } from './examples.js';
import { JobPreparer } from './job-preparer.js';
import {
  type CheckedJobRequest,
  ConformPlan,
  ConformRequest,
  Job,
  JobQuery,
  JobRequest,
  Preset,
  Report,
} from './jobs.schemas.js';
import { presentJob } from './present.js';
import { checkWebhook } from './webhook-address.js';

const IdempotencyKey = createParamDecorator((_: unknown, context: ExecutionContext) =>
  context.switchToHttp().getRequest<Request>().get('idempotency-key'),
)({
  schema: z
    .string()
    .regex(/^[ -~]{1,255}$/, 'Idempotency-Key takes 1 to 255 ASCII characters')
    .optional(),
});

@ApiTags('jobs')
@Controller('v1')
export class JobRoutes {
  constructor(
    @Inject(Config) private readonly config: Config,
    @Inject(Jobs) private readonly jobs: Jobs,
    @Inject(MediaStore) private readonly media: MediaStore,
    @Inject(Dispatcher) private readonly dispatcher: Dispatcher,
    @Inject(ServerThreads) private readonly threads: ServerThreads,
    @Inject(JobPreparer) private readonly preparer: JobPreparer,
  ) {}

  @Route('POST jobs', 'Submit a job; once accepted, it is kept', { examples: JOB_EXAMPLES, gives: Job, status: 201 })
  @ApiHeader({ name: 'idempotency-key', required: false, description: 'The same key and request give the same job.' })
  async submit(@CheckedBody(JobRequest) request: CheckedJobRequest, @IdempotencyKey key?: string): Promise<Job> {
    const repeat = key && (await this.jobs.findRepeat(key, request));
    if (repeat) return presentJob(repeat);
    if (request.webhook) checkWebhook(request.webhook, this.config);
    const job = await this.jobs.create(await this.preparer.prepare(request), key);
    await this.dispatcher.start(job);
    return presentJob(job);
  }

  @Route('POST plans', 'What a conform would copy and recode; writes nothing', { gives: ConformPlan })
  async plan(@CheckedBody(ConformRequest) request: CheckedJobRequest): Promise<ConformPlan> {
    const { spec } = await this.preparer.prepare(request);
    return this.threads.quick.run('previewConform', toLocal(spec, this.media.root) as ConformSpec);
  }

  @Route('GET presets', "A transcode's presets", { lists: Preset })
  presets(): Page<Preset> {
    return { items: [...TRANSCODE_PRESETS], total: TRANSCODE_PRESETS.length };
  }

  @Route('GET jobs', 'List the jobs', { lists: Job })
  async list(@CheckedQuery(JobQuery) query: z.output<typeof JobQuery>): Promise<Page<Job>> {
    return presentPage(await this.jobs.list(query), presentJob);
  }

  @Route('GET jobs/:id', 'A job', { gives: Job })
  async get(@Id() id: string): Promise<Job> {
    return presentJob(await this.jobs.get(id));
  }

  @Route('GET jobs/:id/report', 'The whole report, with each frame and its map of macroblocks', { gives: Report })
  async report(@Id() id: string, @Res() response: Response): Promise<void> {
    const { jobs, media } = this;
    const job = await jobs.get(id);
    if (job.status !== 'completed') {
      throw new ConflictError(`only a completed job has a report, and this one is ${job.status}`);
    }
    await sendFile(response, media.report(job), 'application/json');
  }

  @Route('POST jobs/:id/cancel', 'Stop a job, and remove what it has written', { gives: Job })
  async cancel(@Id() id: string): Promise<Job> {
    const job = await this.jobs.cancel(id);
    await this.dispatcher.ended(job);
    return presentJob(job);
  }

  @Route('POST jobs/:id/retry', 'Run a failed or cancelled job again', { gives: Job })
  async retry(@Id() id: string): Promise<Job> {
    const job = await this.jobs.retry(id);
    await this.dispatcher.start(job);
    return presentJob(job);
  }

  @Route('DELETE jobs/:id', 'Forget a job that has ended; its output stays')
  remove(@Id() id: string): Promise<void> {
    return this.jobs.remove(id);
  }
}
