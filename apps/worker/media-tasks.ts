import { chmod, mkdir, mkdtemp, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { isActive, isOutage, type JobRow, outputAssetIdOf } from '#catalog';
import type { JobSpec } from '#jobs';
import type { MediaTask, RunRef, TaskHandler } from '#queue';
import {
  type ArgumentOf,
  type Backend,
  type Operations,
  refOf,
  type ResultOf,
  Signals,
  type ThreadPool,
  toLocal,
  withNames,
  type Workplace,
} from '#service';
import { InputError } from '#support';

const HEARTBEAT_MS = 400;
const DRAFT_PREFIX = 'draft-';

/** The worker is stopping; another will take the task. */
class Interrupted extends Error {}

type NamedSpec = JobSpec & { names?: Record<string, string> };

/** Does the queue's tasks. Each can run twice, or be cut off anywhere, and the outcome is the same. */
export class MediaTasks implements TaskHandler<MediaTask> {
  constructor(
    private readonly backend: Backend,
    private readonly pool: ThreadPool,
    private readonly interrupt: AbortSignal,
  ) {}

  async run(task: MediaTask): Promise<void> {
    const startedAt = Date.now();
    try {
      await (task.kind === 'ingest' ? this.ingest(task.assetId) : this.step(task));
      this.backend.log[task.kind === 'segments' ? 'debug' : 'info'](
        { task, milliseconds: Date.now() - startedAt },
        'task done',
      );
    } catch (error) {
      if (this.shouldWait(error)) this.backend.warn(error);
      else this.backend.log.warn({ task, err: error instanceof InputError ? error.message : error }, 'task failed');
      throw error;
    }
  }

  shouldWait(error: unknown): boolean {
    return error instanceof Interrupted || isOutage(error);
  }

  async giveUp(task: MediaTask, message: string): Promise<void> {
    const { assets, jobs, media } = this.backend.catalog;
    if (task.kind === 'ingest') {
      const names = { [media.original(task.assetId)]: (await assets.find(task.assetId))?.name ?? task.assetId };
      return assets.ingestFailed(task.assetId, withNames(message, names, media.root));
    }
    const job = await jobs.find(task.job.id);
    if (job) await this.backend.dispatcher.fail(task.job, withNames(message, this.namesOf(job), media.root));
  }

  private async step(task: Exclude<MediaTask, { kind: 'ingest' }>): Promise<void> {
    const { jobs } = this.backend.catalog;
    try {
      if (task.kind === 'segments') return await this.segments(task.job, task.part);
      const job = await jobs.find(task.job.id);
      if (isActive(job, task.job.run)) await (task.kind === 'plan' ? this.plan(job) : this.join(job));
    } catch (error) {
      // The end of a run stops the tasks that are still going, and removes their files from under them.
      if (await this.wanted(task.job)) throw error;
      await jobs.tidy(task.job);
    }
  }

  private async plan(job: JobRow): Promise<void> {
    const {
      queue,
      catalog: { jobs },
    } = this.backend;
    if ((await queue.inspect({ kind: 'join', job })) || !(await jobs.begin(job))) return;
    const place = this.workplace(job);
    await mkdir(place.folder, { recursive: true });
    const done = await this.supervise('plan', { ...place, spec: this.specOf(job) }, () => this.wanted(job));
    if (!(await jobs.planned(job, done.map((isDone) => (isDone ? 'd' : 'w')).join('')))) return jobs.tidy(job);
    await queue.addFlow(
      refOf(job),
      [...done.keys()].filter((part) => !done[part]),
      job.priority,
    );
  }

  private async segments(run: RunRef, part: number): Promise<void> {
    const { jobs } = this.backend.catalog;
    if (!(await jobs.markSegments(run, part, 'r'))) return;
    await this.supervise('runPart', { ...this.workplace(run), part }, () => this.wanted(run));
    await jobs.markSegments(run, part, 'd');
  }

  private async join(job: JobRow): Promise<void> {
    const {
      catalog: { jobs, media },
      config,
      dispatcher,
    } = this.backend;
    const { output } = this.specOf(job);
    const place = { ...this.workplace(job), threads: job.segments ? 1 : config.threads, names: this.namesOf(job) };
    const report = await this.supervise('joinParts', { ...place, reportPath: media.report(job) }, (share) =>
      jobs.joining(job, share),
    );
    const { size } = await stat(output);
    await media.move(output, media.original(outputAssetIdOf(job)));
    await jobs.complete(job, report, size);
    await dispatcher.ended(job);
  }

  private async ingest(id: string): Promise<void> {
    const { assets, media } = this.backend.catalog;
    const asset = await assets.find(id);
    if (asset?.status !== 'ingesting') return;
    const [home, input] = [media.assetFolder(id), media.original(id)];
    let folder: string | undefined;
    try {
      for (const name of await readdir(home)) if (name.startsWith(DRAFT_PREFIX)) await media.remove(join(home, name));
      folder = await mkdtemp(join(home, DRAFT_PREFIX));
      await chmod(folder, (await stat(home)).mode);
      const spec = { input, name: asset.name, program: asset.program ?? undefined, folder };
      const ingested = await this.supervise('ingest', spec, (share) => assets.ingestProgress(id, share));
      await media.remove(media.derivedFolder(id));
      await media.move(folder, media.derivedFolder(id));
      await assets.ingested(id, withNames(ingested, { [input]: asset.name }, media.root));
    } catch (error) {
      if (folder) await media.remove(folder);
      if (await assets.find(id)) throw error;
      await media.remove(home);
    }
  }

  /**
   * Runs an operation on a thread, and stops it when `heartbeat`, told the progress, gives false, or when the disk
   * fills.
   */
  private async supervise<Name extends keyof Operations>(
    operation: Name,
    argument: ArgumentOf<Name>,
    heartbeat: (share: number) => Promise<boolean>,
  ): Promise<ResultOf<Name>> {
    const signals = new Signals();
    const stop = new AbortController();
    const interrupt = (): void => stop.abort(new Interrupted('a task was put back, as the worker is stopping'));
    let beating: Promise<unknown> | undefined;
    const beat = async (): Promise<void> => {
      if (!(await this.backend.hasRoom())) stop.abort(new Error('the disk is full'));
      else if (!(await heartbeat(signals.progress))) stop.abort();
    };
    const timer = setInterval(
      () =>
        (beating ??= beat()
          .catch(this.backend.warn)
          .finally(() => (beating = undefined))),
      HEARTBEAT_MS,
    );
    if (this.interrupt.aborted) interrupt();
    this.interrupt.addEventListener('abort', interrupt);
    try {
      return await this.pool.run(operation, argument, { signal: stop.signal, signals });
    } finally {
      clearInterval(timer);
      this.interrupt.removeEventListener('abort', interrupt);
    }
  }

  private async wanted({ id, run }: RunRef): Promise<boolean> {
    return isActive(await this.backend.catalog.jobs.find(id), run);
  }

  private workplace(run: RunRef): Workplace {
    const { media } = this.backend.catalog;
    return { folder: media.workFolder(run), mediaRoot: media.root };
  }

  private specOf(job: JobRow): NamedSpec {
    const { folder, mediaRoot } = this.workplace(job);
    return { ...toLocal(job.spec, mediaRoot), output: join(folder, job.spec.output) };
  }

  private namesOf(job: JobRow): Record<string, string> {
    const { names, output } = this.specOf(job);
    return { ...names, [output]: job.name };
  }
}
