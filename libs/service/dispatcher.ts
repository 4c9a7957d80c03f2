import { Inject, Injectable } from '@nestjs/common';
import { type JobRow, Jobs } from '#catalog';
import { type RunRef, type Task, TaskQueue, withinTime } from '#queue';
import { Log } from './log.js';

const ADD_MS = 1000;
/** An output's proxy can wait for the jobs that are queued at its own job's priority. */
const OUTPUT_INGEST_HANDICAP = 1;

export const refOf = ({ id, run }: RunRef): RunRef => ({ id, run });

/**
 * Queues what the catalogue has recorded. Where that fails, the caller is not told: the server's `Reconciler` makes it
 * good.
 */
@Injectable()
export class Dispatcher {
  constructor(
    @Inject(Jobs) private readonly jobs: Jobs,
    @Inject(TaskQueue) private readonly queue: TaskQueue,
    @Inject(Log) private readonly log: Log,
  ) {}

  ingest(assetId: string, priority?: number): Promise<void> {
    return this.offer({ kind: 'ingest', assetId }, priority);
  }

  start(job: JobRow): Promise<void> {
    return this.offer({ kind: 'plan', job: refOf(job) }, job.priority);
  }

  /** What follows the end of a run, however it ended. */
  async ended(run: RunRef): Promise<void> {
    const job = await this.jobs.find(run.id);
    if (job?.webhookStatus === 'pending') await this.offer({ kind: 'webhook', job: refOf(job) });
    if (job?.outputAssetId) await this.ingest(job.outputAssetId, Math.max(0, job.priority - OUTPUT_INGEST_HANDICAP));
    await this.jobs.tidy(run);
  }

  async fail(run: RunRef, message: string): Promise<void> {
    if (await this.jobs.fail(run, message)) await this.ended(run);
  }

  private offer(task: Task, priority?: number): Promise<void> {
    return withinTime(ADD_MS, 'the queue', this.queue.add(task, priority)).catch(this.log.trouble);
  }
}
