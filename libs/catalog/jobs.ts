import { createHash, randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import {
  ArrayContains,
  type DataSource,
  type EntityManager,
  In,
  type QueryDeepPartialEntity,
  type Repository,
} from 'typeorm';
import type { JobType } from '#jobs';
import { ACTIVE, AssetRow, EdlRow, JobRow, type JobStatus, VISIBLE } from './entities.js';
import { ConflictError, NotFoundError, storable } from './errors.js';
import type { JobRun, MediaStore } from './media-store.js';
import { newestFirst, type Paging } from './paging.js';

const NOW = (): string => 'now()';
/** Ending a job and owing its webhook are one write, so that a crash cannot part them. */
const ENDED = { finishedAt: NOW, webhookStatus: (): string => "CASE WHEN webhook IS NOT NULL THEN 'pending' END" };

export type NewJob = Pick<
  JobRow,
  'type' | 'name' | 'reel' | 'priority' | 'request' | 'spec' | 'inputAssetIds' | 'edlId' | 'webhook'
>;

export function isActive(job: JobRow | null, run: number): job is JobRow {
  return job?.run === run && ACTIVE.includes(job.status);
}

/** Known before the output exists, so that a repeated join writes to the same place. A version 8 UUID (RFC 9562). */
export function outputAssetIdOf({ id, run }: JobRun): string {
  const hex = createHash('sha256').update(`${id}.${run}`).digest('hex');
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-8${hex.slice(13, 16)}-8${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}

/** Stops the inputs from being deleted until the transaction ends; by then the job itself protects them. */
async function holdInputs(manager: EntityManager, { inputAssetIds, edlId }: NewJob): Promise<void> {
  const lock = { mode: 'pessimistic_read' } as const;
  const held = await manager.find(AssetRow, {
    select: { id: true },
    where: { id: In(inputAssetIds), status: In(VISIBLE) },
    lock,
  });
  const gone = inputAssetIds.find((id) => !held.some((asset) => asset.id === id));
  if (gone) throw new ConflictError(`asset ${gone} has been deleted`);
  if (edlId && !(await manager.findOne(EdlRow, { where: { id: edlId }, lock }))) {
    throw new ConflictError(`EDL ${edlId} has been deleted`);
  }
}

/** The record of jobs. It is the truth: the queue can be rebuilt from it. */
export class Jobs {
  private readonly rows: Repository<JobRow>;

  constructor(
    private readonly database: DataSource,
    private readonly media: MediaStore,
  ) {
    this.rows = database.getRepository(JobRow);
  }

  /** The job that this key made before, if it did. */
  async findRepeat(idempotencyKey: string, request: object): Promise<JobRow | null> {
    const job = await this.rows.findOneBy({ idempotencyKey });
    if (job && !isDeepStrictEqual(job.request, JSON.parse(JSON.stringify(request)))) {
      throw new ConflictError(`that Idempotency-Key made job ${job.id}, from a different request`);
    }
    return job;
  }

  async create(job: NewJob, idempotencyKey?: string): Promise<JobRow> {
    const id = randomUUID();
    await this.database.transaction(async (manager) => {
      await holdInputs(manager, job);
      await manager
        .createQueryBuilder()
        .insert()
        .into(JobRow)
        .values({ ...job, id, idempotencyKey, status: 'queued' })
        .orIgnore()
        .updateEntity(false)
        .execute();
    });
    return (idempotencyKey && (await this.findRepeat(idempotencyKey, job.request))) || this.get(id);
  }

  find(id: string): Promise<JobRow | null> {
    return this.rows.findOneBy({ id });
  }

  async get(id: string): Promise<JobRow> {
    const job = await this.find(id);
    if (!job) throw new NotFoundError(`no job has the id ${id}`);
    return job;
  }

  list({ status, type, ...paging }: Paging & { status?: JobStatus; type?: JobType }): Promise<[JobRow[], number]> {
    const where = { ...(status && { status }), ...(type && { type }) };
    return this.rows.findAndCount({ where, ...newestFirst(paging) });
  }

  using(assetId: string): Promise<JobRow[]> {
    return this.rows.find({ where: { inputAssetIds: ArrayContains([assetId]) }, order: { createdAt: 'ASC' } });
  }

  active(): Promise<Pick<JobRow, 'id' | 'run' | 'priority'>[]> {
    return this.rows.find({
      select: { id: true, run: true, priority: true },
      where: { status: In(ACTIVE) },
      order: { createdAt: 'ASC' },
    });
  }

  async cancel(id: string): Promise<JobRow> {
    await this.rows.update({ id, status: In(ACTIVE) }, { status: 'cancelled', ...ENDED });
    const job = await this.get(id);
    if (job.status !== 'cancelled') throw new ConflictError(`the job has ${job.status} already`);
    return job;
  }

  async retry(id: string): Promise<JobRow> {
    await this.database.transaction(async (manager) => {
      const job = await manager.findOne(JobRow, { where: { id }, lock: { mode: 'pessimistic_write' } });
      if (!job) throw new NotFoundError(`no job has the id ${id}`);
      if (job.status !== 'failed' && job.status !== 'cancelled') {
        throw new ConflictError(`only a failed or cancelled job can be tried again, and this one is ${job.status}`);
      }
      await holdInputs(manager, job);
      const cleared = {
        segments: '',
        joinProgress: 0,
        error: null,
        webhookStatus: null,
        startedAt: null,
        finishedAt: null,
      };
      await manager.update(JobRow, { id }, { ...cleared, status: 'queued', run: job.run + 1 });
    });
    return this.get(id);
  }

  /** Forgets a job that has ended. Its output stays. */
  async remove(id: string): Promise<void> {
    const job = await this.get(id);
    const { affected } = await this.rows.delete({ id, status: In(['completed', 'failed', 'cancelled']) });
    if (!affected) throw new ConflictError('the job has not ended; cancel it first');
    await this.media.remove(this.media.report(job));
  }

  /** This and the next three give false once the run is not wanted. */
  begin(run: JobRun): Promise<boolean> {
    return this.advance(run, { status: 'running', startedAt: () => 'coalesce(started_at, now())' });
  }

  planned(run: JobRun, segments: string): Promise<boolean> {
    return this.advance(run, { segments });
  }

  markSegments(run: JobRun, task: number, letter: 'r' | 'd'): Promise<boolean> {
    return this.advance(run, { segments: () => `overlay(segments PLACING '${letter}' FROM ${Math.trunc(task) + 1})` });
  }

  joining(run: JobRun, joinProgress: number): Promise<boolean> {
    return this.advance(run, { joinProgress });
  }

  async fail(run: JobRun, error: string): Promise<boolean> {
    return this.advance(run, { status: 'failed', error: storable(error), ...ENDED });
  }

  /** Ends the job and enters its output in the catalogue, both or neither. */
  complete(job: JobRow, report: JobRow['report'], sizeBytes: number): Promise<boolean> {
    const id = outputAssetIdOf(job);
    return this.database.transaction(async (manager) => {
      const done = {
        status: 'completed' as const,
        outputAssetId: id,
        report,
        segments: () => "repeat('d', length(segments))",
        ...ENDED,
      };
      if (!(await this.advance(job, done, manager))) return false;
      await manager.insert(AssetRow, {
        id,
        name: job.name,
        reel: job.reel,
        status: 'ingesting',
        sizeBytes,
        jobId: job.id,
      });
      return true;
    });
  }

  owingWebhooks(): Promise<JobRun[]> {
    return this.rows.find({ select: { id: true, run: true }, where: { webhookStatus: 'pending' } });
  }

  async settleWebhook({ id, run }: JobRun, webhookStatus: 'delivered' | 'failed'): Promise<void> {
    await this.rows.update({ id, run, webhookStatus: 'pending' }, { webhookStatus });
  }

  /** Once a run has ended, removes its scratch files, and whatever it put in place without completing. */
  async tidy(run: JobRun): Promise<void> {
    const job = await this.find(run.id);
    const completed = job?.status === 'completed' && job.run === run.run;
    if (isActive(job, run.run)) return;
    const outputId = outputAssetIdOf(run);
    if (!completed && !(await this.database.manager.existsBy(AssetRow, { id: outputId }))) {
      await this.media.remove(this.media.assetFolder(outputId));
    }
    if (!completed) await this.media.remove(this.media.report(run));
    await this.media.remove(this.media.workFolder(run));
  }

  private async advance(
    { id, run }: JobRun,
    change: QueryDeepPartialEntity<JobRow>,
    manager = this.database.manager,
  ): Promise<boolean> {
    return (await manager.update(JobRow, { id, run, status: In(ACTIVE) }, change)).affected === 1;
  }
}
