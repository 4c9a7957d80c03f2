import { createHmac } from 'node:crypto';
import { Inject, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { isOutage, Jobs } from '#catalog';
import { type Consumer, type TaskHandler, TaskQueue, type WebhookTask } from '#queue';
import { Config, Draining, Log } from '#service';
import { presentJob } from '../jobs/present.js';
import { checkWebhook } from '../jobs/webhook-address.js';

const AT_ONCE = 8;
const TIMEOUT_MS = 10_000;

/**
 * Tells clients that their jobs have ended, at least once each, with the headers of the Standard Webhooks convention.
 */
@Injectable()
export class Webhooks extends Draining implements TaskHandler<WebhookTask>, OnApplicationBootstrap {
  private consumer: Consumer | undefined;

  constructor(
    @Inject(Config) private readonly config: Config,
    @Inject(Log) private readonly log: Log,
    @Inject(Jobs) private readonly jobs: Jobs,
    @Inject(TaskQueue) private readonly queue: TaskQueue,
  ) {
    super();
  }

  onApplicationBootstrap(): void {
    this.consumer = this.queue.consumeWebhooks(AT_ONCE, this);
  }

  protected async drain(): Promise<void> {
    await this.consumer?.close();
  }

  async run({ job: run }: WebhookTask): Promise<void> {
    const { jobs, config } = this;
    const job = await jobs.find(run.id);
    if (job?.run !== run.run || job.webhookStatus !== 'pending' || !job.webhook) return;
    checkWebhook(job.webhook, config);
    const body = JSON.stringify({ type: `job.${job.status}`, timestamp: job.finishedAt, data: presentJob(job) });
    const id = `${job.id}-${job.run}`;
    const timestamp = String(Math.floor(Date.now() / 1000));
    const signature = createHmac('sha256', config.webhookSecret ?? '')
      .update(`${id}.${timestamp}.${body}`)
      .digest('base64');
    const response = await fetch(job.webhook, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        'webhook-id': id,
        'webhook-timestamp': timestamp,
        'webhook-signature': `v1,${signature}`,
      },
      body,
      // A redirection could lead to a host that is not allowed.
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    await response.body?.cancel();
    if (!response.ok) throw new Error(`the webhook answered ${response.status}`);
    await jobs.settleWebhook(run, 'delivered');
  }

  shouldWait(error: unknown): boolean {
    return isOutage(error);
  }

  giveUp({ job }: WebhookTask, message: string): Promise<void> {
    this.log.warn({ job, cause: message }, 'webhook given up');
    return this.jobs.settleWebhook(job, 'failed');
  }
}
