import { createHmac } from 'node:crypto';
import { isOutage } from '#catalog';
import type { TaskHandler, WebhookTask } from '#queue';
import { InputError } from '#support';
import type { Backend } from '#service';
import type { Config } from '#service';
import { presentJob } from './present.js';

const TIMEOUT_MS = 10_000;

/** An entry with no port allows only the scheme's own. */
export function checkWebhook(address: string, { webhookHosts }: Config): void {
  const { host, protocol, port, username, password } = new URL(address);
  if (username || password)
    throw new InputError('webhook: must not hold a user or a password; check the signature instead');
  if (!webhookHosts.includes(host) && (port || !webhookHosts.includes(`${host}:${protocol === 'https:' ? 443 : 80}`))) {
    throw new InputError(`webhook: ${host} is not in MOLECAST_WEBHOOK_HOSTS`);
  }
}

/**
 * Tells clients that their jobs have ended, at least once each, with the headers of the Standard Webhooks convention.
 */
export class Webhooks implements TaskHandler<WebhookTask> {
  constructor(private readonly backend: Backend) {}

  async run({ job: run }: WebhookTask): Promise<void> {
    const {
      catalog: { jobs },
      config,
    } = this.backend;
    const job = await jobs.find(run.id);
    if (job?.run !== run.run || job.webhookStatus !== 'pending' || !job.webhook) return;
    checkWebhook(job.webhook, config);
    const body = JSON.stringify({ type: `job.${job.status}`, timestamp: job.finishedAt, data: presentJob(job) });
    const [id, timestamp] = [`${job.id}-${job.run}`, String(Math.floor(Date.now() / 1000))];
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
    this.backend.log.warn({ job, cause: message }, 'webhook given up');
    return this.backend.catalog.jobs.settleWebhook(job, 'failed');
  }
}
