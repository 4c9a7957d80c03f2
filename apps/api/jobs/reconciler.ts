import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Assets, Jobs, MediaStore } from '#catalog';
import { type Task, TaskQueue, withinTime } from '#queue';
import { Config, Dispatcher, Draining, Log, refOf } from '#service';

const INSPECT_MS = 10_000;

/** Work that the catalogue has recorded, and of whose tasks the queue should hold one. */
interface Owed {
  tasks: Task[];
  priority?: number;
  giveUp(why: string): Promise<void>;
}

/**
 * Keeps the queue in step with the catalogue. Work is always recorded first and queued second; where the second step is
 * lost, to a crash or with the queue's whole content, this makes it good.
 */
@Injectable()
export class Reconciler extends Draining implements OnApplicationBootstrap {
  private readonly stopping = new AbortController();
  private running: Promise<void> | undefined;

  constructor(
    @Inject(Config) private readonly config: Config,
    @Inject(Log) private readonly log: Log,
    @Inject(Assets) private readonly assets: Assets,
    @Inject(Jobs) private readonly jobs: Jobs,
    @Inject(MediaStore) private readonly media: MediaStore,
    @Inject(TaskQueue) private readonly queue: TaskQueue,
    @Inject(Dispatcher) private readonly dispatcher: Dispatcher,
  ) {
    super();
  }

  onApplicationBootstrap(): void {
    this.running = this.repeat(this.stopping.signal);
  }

  protected async drain(): Promise<void> {
    this.stopping.abort();
    await this.running;
  }

  private async repeat(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await this.reconcile(signal).catch(this.log.trouble);
      await sleep(this.config.leaseSeconds * 1000, undefined, { signal }).catch(() => undefined);
    }
  }

  private async reconcile(signal: AbortSignal): Promise<void> {
    await this.assets.sweep();
    for (const run of await this.media.workFolders()) await this.jobs.tidy(run);
    for (const owed of await this.owed()) {
      if (!signal.aborted) await withinTime(INSPECT_MS, 'the queue', this.ensure(owed));
    }
  }

  private async owed(): Promise<Owed[]> {
    const { assets, jobs, dispatcher } = this;
    const runs = (await jobs.active()).map((job): Owed => ({
      // The plan adds the join before it leaves the queue, so in this order one of them is always seen.
      tasks: [
        { kind: 'plan', job: refOf(job) },
        { kind: 'join', job: refOf(job) },
      ],
      priority: job.priority,
      giveUp: (why) => dispatcher.fail(job, why),
    }));
    const ingests = (await assets.awaitingIngest()).map((assetId): Owed => ({
      tasks: [{ kind: 'ingest', assetId }],
      giveUp: (why) => assets.ingestFailed(assetId, why),
    }));
    const webhooks = (await jobs.owingWebhooks()).map((job): Owed => ({
      tasks: [{ kind: 'webhook', job: refOf(job) }],
      giveUp: () => jobs.settleWebhook(job, 'failed'),
    }));
    return [...runs, ...ingests, ...webhooks];
  }

  /** Adds the first of the tasks, unless the queue has one of them. */
  private async ensure({ tasks, priority, giveUp }: Owed): Promise<void> {
    for (const task of tasks) {
      const found = await this.queue.inspect(task);
      if (found?.failure !== undefined) return giveUp(`its workers kept failing: ${found.failure}`);
      if (found) return;
    }
    await this.queue.add(tasks[0], priority);
  }
}
