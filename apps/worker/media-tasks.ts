import { chmod, mkdir, mkdtemp, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { Inject, Injectable } from '@nestjs/common';
import { Assets, isActive, isOutage, type JobRow, Jobs, MediaStore, outputAssetIdOf } from '#catalog';
import type { JobSpec } from '#jobs';
import { type MediaTask, type RunRef, type TaskHandler, TaskQueue } from '#queue';
import { Config, Dispatcher, Log, refOf, toLocal, withNames, type Workplace } from '#service';
import { InputError } from '#support';
import { Interrupted, Supervisor } from './supervisor.js';

const DRAFT_PREFIX = 'draft-';

type NamedSpec = JobSpec & { names?: Record<string, string> };

/** Does the queue's tasks. Each can run twice, or be cut off anywhere, and the outcome is the same. */
@Injectable()
export class MediaTasks implements TaskHandler<MediaTask> {
  constructor(
    @Inject(Config) private readonly config: Config,
    @Inject(Log) private readonly log: Log,
    @Inject(Assets) private readonly assets: Assets,
    @Inject(Jobs) private readonly jobs: Jobs,
    @Inject(MediaStore) private readonly media: MediaStore,
    @Inject(TaskQueue) private readonly queue: TaskQueue,
    @Inject(Dispatcher) private readonly dispatcher: Dispatcher,
    @Inject(Supervisor) private readonly supervisor: Supervisor,
  ) {}

  async run(task: MediaTask): Promise<void> {
    const startedAt = Date.now();
    try {
      await (task.kind === 'ingest' ? this.ingest(task.assetId) : this.step(task));
      const level = task.kind === 'segments' ? 'debug' : 'info';
      this.log[level]({ task, milliseconds: Date.now() - startedAt }, 'task done');
    } catch (error) {
      if (this.shouldWait(error)) this.log.trouble(error);
      else this.log.warn({ task, err: error instanceof InputError ? error.message : error }, 'task failed');
      throw error;
    }
  }

  shouldWait(error: unknown): boolean {
    return error instanceof Interrupted || isOutage(error);
  }

  async giveUp(task: MediaTask, message: string): Promise<void> {
    const { assets, jobs, media } = this;
    if (task.kind === 'ingest') {
      const names = { [media.original(task.assetId)]: (await assets.find(task.assetId))?.name ?? task.assetId };
      return assets.ingestFailed(task.assetId, withNames(message, names, media.root));
    }
    const job = await jobs.find(task.job.id);
    if (job) await this.dispatcher.fail(task.job, withNames(message, this.namesOf(job), media.root));
  }

  private async step(task: Exclude<MediaTask, { kind: 'ingest' }>): Promise<void> {
    const { jobs } = this;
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
    const { jobs, queue } = this;
    if ((await queue.inspect({ kind: 'join', job })) || !(await jobs.begin(job))) return;
    const place = this.workplace(job);
    await mkdir(place.folder, { recursive: true });
    const done = await this.supervisor.run('plan', { ...place, spec: this.specOf(job) }, () => this.wanted(job));
    const letters = done.map((isDone) => (isDone ? 'd' : 'w')).join('');
    if (!(await jobs.planned(job, letters))) return jobs.tidy(job);
    const waiting = [...done.keys()].filter((part) => !done[part]);
    await queue.addFlow(refOf(job), waiting, job.priority);
  }

  private async segments(run: RunRef, part: number): Promise<void> {
    const { jobs } = this;
    if (!(await jobs.markSegments(run, part, 'r'))) return;
    await this.supervisor.run('runPart', { ...this.workplace(run), part }, () => this.wanted(run));
    await jobs.markSegments(run, part, 'd');
  }

  private async join(job: JobRow): Promise<void> {
    const { jobs, media, config, dispatcher } = this;
    const { output } = this.specOf(job);
    const place = { ...this.workplace(job), threads: job.segments ? 1 : config.threads, names: this.namesOf(job) };
    const report = await this.supervisor.run('joinParts', { ...place, reportPath: media.report(job) }, (share) =>
      jobs.joining(job, share),
    );
    const { size } = await stat(output);
    await media.move(output, media.original(outputAssetIdOf(job)));
    await jobs.complete(job, report, size);
    await dispatcher.ended(job);
  }

  private async ingest(id: string): Promise<void> {
    const { assets, media } = this;
    const asset = await assets.find(id);
    if (asset?.status !== 'ingesting') return;
    const home = media.assetFolder(id);
    const input = media.original(id);
    let folder: string | undefined;
    try {
      for (const name of await readdir(home)) if (name.startsWith(DRAFT_PREFIX)) await media.remove(join(home, name));
      folder = await mkdtemp(join(home, DRAFT_PREFIX));
      await chmod(folder, (await stat(home)).mode);
      const spec = { input, name: asset.name, program: asset.program ?? undefined, folder };
      const ingested = await this.supervisor.run('ingest', spec, (share) => assets.ingestProgress(id, share));
      await media.remove(media.derivedFolder(id));
      await media.move(folder, media.derivedFolder(id));
      await assets.ingested(id, withNames(ingested, { [input]: asset.name }, media.root));
    } catch (error) {
      if (folder) await media.remove(folder);
      if (await assets.find(id)) throw error;
      await media.remove(home);
    }
  }

  private async wanted({ id, run }: RunRef): Promise<boolean> {
    return isActive(await this.jobs.find(id), run);
  }

  private workplace(run: RunRef): Workplace {
    return { folder: this.media.workFolder(run), mediaRoot: this.media.root };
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
