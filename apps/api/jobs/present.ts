import type { JobRow } from '#catalog';
import type { Job } from './jobs.schemas.js';

/** The join's part of the progress of a job that has segments. */
const JOIN_SHARE = 0.1;
/** Before this, the time taken says little about the time left. */
const LEAST_PROGRESS_TO_ESTIMATE = 0.02;

function progressOf({ status, segments, joinProgress }: JobRow): number {
  if (status === 'completed') return 1;
  if (!segments) return joinProgress;
  return ((1 - JOIN_SHARE) * segments.replace(/[^d]/g, '').length) / segments.length + JOIN_SHARE * joinProgress;
}

function remainingSecondsOf({ status, startedAt }: JobRow, progress: number): number | null {
  if (status !== 'running' || !startedAt || progress < LEAST_PROGRESS_TO_ESTIMATE) return null;
  const takenMs = Date.now() - startedAt.getTime();
  return Math.max(0, Math.ceil((takenMs * (1 / progress - 1)) / 1000));
}

export function presentJob(job: JobRow): Job {
  const { id, name, status, segments, priority, inputAssetIds, outputAssetId, report, error, webhookStatus } = job;
  const progress = progressOf(job);
  return {
    id,
    type: job.type as Job['type'],
    name,
    status,
    progress: +progress.toFixed(4),
    segments: status === 'running' ? segments : segments.replaceAll('r', 'w'),
    remainingSeconds: remainingSecondsOf(job, progress),
    priority,
    request: job.request as Job['request'],
    inputAssetIds,
    outputAssetId,
    report,
    error,
    webhookStatus,
    createdAt: job.createdAt.toISOString(),
    startedAt: job.startedAt?.toISOString() ?? null,
    finishedAt: job.finishedAt?.toISOString() ?? null,
  };
}
