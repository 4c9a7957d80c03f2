// The catalogue's rows, as clients see them.
import type { AssetRow, EdlRow, JobRow } from '#catalog';
import type { Asset, EdlSummary, Job, Page } from './contract.js';

/** The join's part of the progress of a job that has segments. */
const JOIN_SHARE = 0.1;
/** Before this, the time taken says little about the time left. */
const LEAST_PROGRESS_TO_ESTIMATE = 0.02;

export function presentPage<Row, Item>([rows, total]: [Row[], number], present: (row: Row) => Item): Page<Item> {
  return { items: rows.map(present), total };
}

export function presentAsset(row: AssetRow): Asset {
  const { id, name, reel, status, error, progress, kind, sizeBytes, facts, tracks, jobId, createdAt } = row;
  const {
    durationSeconds = null,
    video = null,
    image = null,
    proxy = null,
    damagedFrames = 0,
    warnings = [],
  } = facts ?? {};
  return {
    id,
    name,
    reel,
    status: status as Asset['status'],
    error,
    progress,
    kind,
    sizeBytes,
    durationSeconds,
    video,
    image,
    tracks: tracks
      .flatMap(({ name, kind, codec, language, units, sizeBytes }) =>
        kind === 'proxy' ? [] : [{ name, kind, codec, language, units, sizeBytes }],
      )
      .sort((a, b) => b.kind.localeCompare(a.kind) || a.name.localeCompare(b.name, 'en', { numeric: true })),
    proxy,
    damagedFrames,
    warnings,
    jobId,
    createdAt: createdAt.toISOString(),
  };
}

export function presentEdlSummary({ id, name, createdAt }: EdlRow): EdlSummary {
  return { id, name, createdAt: createdAt.toISOString() };
}

function progressOf({ status, segments, joinProgress }: JobRow): number {
  if (status === 'completed') return 1;
  if (!segments) return joinProgress;
  return ((1 - JOIN_SHARE) * segments.replace(/[^d]/g, '').length) / segments.length + JOIN_SHARE * joinProgress;
}

export function presentJob(job: JobRow): Job {
  const {
    id,
    name,
    status,
    segments,
    priority,
    inputAssetIds,
    outputAssetId,
    report,
    error,
    webhookStatus,
    startedAt,
  } = job;
  const progress = progressOf(job);
  const estimable = status === 'running' && startedAt && progress >= LEAST_PROGRESS_TO_ESTIMATE;
  const remainingSeconds = estimable
    ? Math.max(0, Math.ceil(((Date.now() - startedAt.getTime()) * (1 / progress - 1)) / 1000))
    : null;
  return {
    id,
    type: job.type as Job['type'],
    name,
    status,
    progress: +progress.toFixed(4),
    segments: status === 'running' ? segments : segments.replaceAll('r', 'w'),
    remainingSeconds,
    priority,
    request: job.request as Job['request'],
    inputAssetIds,
    outputAssetId,
    report,
    error,
    webhookStatus,
    createdAt: job.createdAt.toISOString(),
    startedAt: startedAt?.toISOString() ?? null,
    finishedAt: job.finishedAt?.toISOString() ?? null,
  };
}
