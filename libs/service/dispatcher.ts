import type { Catalog, JobRow } from '#catalog';
import { DEFAULT_PRIORITY, type RunRef, type Task, type TaskQueue } from '#queue';
import { withinTime } from './time-limit.js';

const ADD_MS = 1000;
const INSPECT_MS = 10_000;
/** An output's proxy can wait for the jobs that are queued at its own job's priority. */
const OUTPUT_INGEST_HANDICAP = 1;

export const refOf = ({ id, run }: RunRef): RunRef => ({ id, run });

/**
 * Keeps the queue in step with the catalogue. Work is always recorded first and queued second; where the second step is
 * lost, to a crash or with the queue's whole content, `reconcile` makes it good.
 */
export class Dispatcher {
  constructor(
    private readonly catalog: Catalog,
    private readonly queue: TaskQueue,
    private readonly onError: (error: unknown) => void,
  ) {}

  ingest(assetId: string, priority = DEFAULT_PRIORITY): Promise<void> {
    return this.offer({ kind: 'ingest', assetId }, priority);
  }

  start(job: JobRow): Promise<void> {
    return this.offer({ kind: 'plan', job: refOf(job) }, job.priority);
  }

  /** What follows the end of a run, however it ended. */
  async ended(run: RunRef): Promise<void> {
    const job = await this.catalog.jobs.find(run.id);
    if (job?.webhookStatus === 'pending') await this.offer({ kind: 'webhook', job: refOf(job) });
    if (job?.outputAssetId) await this.ingest(job.outputAssetId, Math.max(0, job.priority - OUTPUT_INGEST_HANDICAP));
    await this.catalog.jobs.tidy(run);
  }

  async fail(run: RunRef, message: string): Promise<void> {
    if (await this.catalog.jobs.fail(run, message)) await this.ended(run);
  }

  async reconcile(stopping: AbortSignal): Promise<void> {
    const { assets, jobs, media } = this.catalog;
    await assets.sweep();
    for (const run of await media.workFolders()) await jobs.tidy(run);
    const checks = [
      // The plan adds the join before it leaves the queue, so in this order one of them is always seen.
      ...(await jobs.active()).map(
        (job) => () =>
          this.ensure(
            [
              { kind: 'plan', job: refOf(job) },
              { kind: 'join', job: refOf(job) },
            ],
            job.priority,
            (why) => this.fail(job, why),
          ),
      ),
      ...(await assets.awaitingIngest()).map(
        (assetId) => () =>
          this.ensure([{ kind: 'ingest', assetId }], DEFAULT_PRIORITY, (why) => assets.ingestFailed(assetId, why)),
      ),
      ...(await jobs.owingWebhooks()).map(
        (job) => () =>
          this.ensure([{ kind: 'webhook', job: refOf(job) }], DEFAULT_PRIORITY, () =>
            jobs.settleWebhook(job, 'failed'),
          ),
      ),
    ];
    for (const check of checks) if (!stopping.aborted) await withinTime(INSPECT_MS, 'the queue', check());
  }

  /** Adds the first of the tasks, unless the queue has one of them. */
  private async ensure(tasks: Task[], priority: number, giveUp: (why: string) => Promise<void>): Promise<void> {
    for (const task of tasks) {
      const found = await this.queue.inspect(task);
      if (found?.failure !== undefined) return giveUp(`its workers kept failing: ${found.failure}`);
      if (found) return;
    }
    await this.queue.add(tasks[0], priority);
  }

  private offer(task: Task, priority?: number): Promise<void> {
    return withinTime(ADD_MS, 'the queue', this.queue.add(task, priority)).catch(this.onError);
  }
}
