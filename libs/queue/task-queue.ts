import {
  type BackendFactory,
  createPostgresBackend,
  createRedisBackend,
  DelayedError,
  FlowProducer,
  type FlowJob,
  type Job,
  type JobsOptions,
  Queue,
  type QueueBaseOptions,
  UnrecoverableError,
  Worker,
} from 'bullmq';
import type { RequestHandler } from 'express';
import { describeError, InputError } from '#support';
import {
  DEFAULT_PRIORITY,
  type MediaTask,
  queuePriority,
  type RunRef,
  type Task,
  taskId,
  type WebhookTask,
} from './tasks.js';
import { withinTime } from './time-limit.js';

interface QueueSettings {
  databaseUrl: string;
  /** Without it, the queue is kept in the database. */
  redisUrl?: string;
  /** How long a silent worker keeps a task before another takes it. */
  leaseMs: number;
  /** The wait before a first retry; it doubles each time. */
  backoffMs: number;
  onError(error: unknown): void;
}

export interface TaskHandler<Kind extends Task> {
  /** An `InputError` is final; any other is tried again later. */
  run(task: Kind): Promise<void>;
  /** Whether an error is the surroundings' fault, so that the task should wait without using up an attempt. */
  shouldWait(error: unknown): boolean;
  giveUp(task: Kind, message: string): Promise<void>;
}

export interface Consumer {
  /** Takes no more tasks, and waits for those in hand. */
  close(): Promise<void>;
}

type QueueName = 'media' | 'webhooks';
const ATTEMPTS = { media: 4, webhooks: 12 };
const FAILURES_KEPT = 1000;
/** A task that has seen this many workers die is taken to be what kills them. */
const MAX_STALLS = 5;
const START_MS = 30_000;
const CLOSE_MS = 3000;

function queueOf(task: Task): QueueName {
  return task.kind === 'webhook' ? 'webhooks' : 'media';
}

/** The service's work, on BullMQ over PostgreSQL or Redis. */
export class TaskQueue {
  private readonly options: QueueBaseOptions;
  private readonly backend: BackendFactory;
  private readonly queues: Record<QueueName, Queue>;
  private readonly flows: FlowProducer;

  constructor(private readonly settings: QueueSettings) {
    const { redisUrl, databaseUrl } = settings;
    const connection = redisUrl
      ? { url: redisUrl, retryStrategy: (tries: number) => Math.min(200 * tries, 2000) }
      : { connectionString: databaseUrl, migrate: true, max: 3, idleTimeoutMillis: 300_000 };
    // The two back ends have one interface, which BullMQ's types tell apart.
    this.options = { connection } as QueueBaseOptions;
    this.backend = (redisUrl ? createRedisBackend : createPostgresBackend) as unknown as BackendFactory;
    const open = (name: QueueName): Queue =>
      new Queue(name, this.options, this.backend as never).on('error', settings.onError) as Queue;
    this.queues = { media: open('media'), webhooks: open('webhooks') };
    this.flows = (new FlowProducer(this.options, this.backend as never) as FlowProducer).on('error', settings.onError);
  }

  async ready(): Promise<void> {
    const connecting = [this.queues.media, this.queues.webhooks, this.flows].map((part) => part.waitUntilReady());
    await withinTime(START_MS, 'the queue', Promise.all(connecting));
  }

  /** Does nothing if the task is there already. */
  async add(task: Task, priority = DEFAULT_PRIORITY): Promise<void> {
    await this.queues[queueOf(task)].add(task.kind, task, this.taskOptions(task, priority));
  }

  /** Adds a job's join and the segment tasks that it waits for, all or none. */
  async addFlow(job: RunRef, parts: number[], priority: number): Promise<void> {
    const node = (task: MediaTask, more?: JobsOptions): FlowJob => ({
      name: task.kind,
      queueName: 'media',
      data: task,
      opts: { ...this.taskOptions(task, priority), ...more },
    });
    if (!parts.length) return this.add({ kind: 'join', job }, priority);
    const children = parts.map((part) => node({ kind: 'segments', job, part }, { failParentOnFailure: true }));
    await this.flows.add({ ...node({ kind: 'join', job }), children });
  }

  /** `failure` is set where the queue has given the task up. */
  async inspect(task: Task): Promise<{ failure?: string } | undefined> {
    const found = await this.queues[queueOf(task)].getJob(taskId(task));
    return found && { failure: found.finishedOn ? found.failedReason : undefined };
  }

  /** Forgets a task that failed, so that it can be added again. */
  async forget(task: Task): Promise<void> {
    await this.queues[queueOf(task)].remove(taskId(task));
  }

  consumeMedia(concurrency: number, handler: TaskHandler<MediaTask>): Consumer {
    return this.consume('media', concurrency, handler);
  }

  consumeWebhooks(concurrency: number, handler: TaskHandler<WebhookTask>): Consumer {
    return this.consume('webhooks', concurrency, handler);
  }

  counts(): Promise<Record<string, number>> {
    return this.queues.media.getJobCounts('active', 'waiting', 'prioritized', 'waiting-children', 'delayed', 'failed');
  }

  /** Bull Board, to be mounted at `basePath`. It only shows: the catalogue decides what runs. */
  async board(basePath: string): Promise<RequestHandler> {
    const [{ createBullBoard }, { BullMQAdapter }, { ExpressAdapter }] = await Promise.all([
      import('@bull-board/api'),
      import('@bull-board/api/bullMQAdapter'),
      import('@bull-board/express'),
    ]);
    const serverAdapter = new ExpressAdapter().setBasePath(basePath);
    const queues = Object.values(this.queues).map((queue) => new BullMQAdapter(queue, { readOnlyMode: true }));
    // The adapter may bring a copy of the types that differs from ours only in its private fields.
    createBullBoard({
      queues,
      serverAdapter: serverAdapter as never,
      options: { uiConfig: { boardTitle: 'Molecast' } },
    });
    return serverAdapter.getRouter() as RequestHandler;
  }

  async close(): Promise<void> {
    await stopWaitingFor(Promise.all([this.queues.media.close(), this.queues.webhooks.close(), this.flows.close()]));
  }

  private taskOptions(task: Task, priority: number): JobsOptions {
    return {
      jobId: taskId(task),
      priority: task.kind === 'webhook' ? undefined : queuePriority(task, priority),
      attempts: ATTEMPTS[queueOf(task)],
      backoff: { type: 'exponential', delay: this.settings.backoffMs },
      removeOnComplete: true,
      removeOnFail: FAILURES_KEPT,
    };
  }

  private consume<Kind extends Task>(name: QueueName, concurrency: number, handler: TaskHandler<Kind>): Consumer {
    const { leaseMs, backoffMs, onError } = this.settings;
    const inHand = new Set<Promise<void>>();
    const process = async (job: Job<Kind>, token?: string): Promise<void> => {
      const attempt = this.attempt(job, token, handler);
      inHand.add(attempt);
      await attempt.finally(() => inHand.delete(attempt));
    };
    const timing = {
      lockDuration: leaseMs,
      lockRenewTime: leaseMs / 3,
      stalledInterval: leaseMs / 4,
      runRetryDelay: backoffMs,
    };
    const options = { ...this.options, ...timing, concurrency, maxStalledCount: MAX_STALLS };
    const worker = (new Worker(name, process, options, this.backend as never) as Worker).on('error', onError);
    return {
      async close() {
        const closing = worker.close();
        while (inHand.size) await Promise.allSettled(inHand);
        await stopWaitingFor(closing);
      },
    };
  }

  private async attempt<Kind extends Task>(
    job: Job<Kind>,
    token: string | undefined,
    handler: TaskHandler<Kind>,
  ): Promise<void> {
    try {
      await handler.run(job.data);
    } catch (error) {
      if (handler.shouldWait(error)) {
        await job.moveToDelayed(Date.now() + this.settings.backoffMs, token);
        throw new DelayedError();
      }
      const message = describeError(error);
      if (!(error instanceof InputError) && job.attemptsMade + 1 < (job.opts.attempts ?? 1)) {
        throw new Error(message, { cause: error });
      }
      await handler.giveUp(job.data, message);
      throw new UnrecoverableError(message);
    }
  }
}

/** Closing waits for ever on a back end that is away. */
async function stopWaitingFor(closing: Promise<unknown>): Promise<void> {
  await withinTime(CLOSE_MS, 'the queue', closing).catch(() => undefined);
}
