import type { AssetRow } from '#catalog';
import type { Asset } from './assets.schemas.js';

export function presentAsset(row: AssetRow): Asset {
  const { id, name, reel, status, error, progress, kind, sizeBytes, facts, tracks, jobId, createdAt } = row;
  return {
    id,
    name,
    reel,
    status: status as Asset['status'],
    error,
    progress,
    kind,
    sizeBytes,
    durationSeconds: facts?.durationSeconds ?? null,
    video: facts?.video ?? null,
    image: facts?.image ?? null,
    tracks: tracks
      .flatMap(({ name, kind, codec, language, units, sizeBytes }) =>
        kind === 'proxy' ? [] : [{ name, kind, codec, language, units, sizeBytes }],
      )
      .sort((a, b) => b.kind.localeCompare(a.kind) || a.name.localeCompare(b.name, 'en', { numeric: true })),
    proxy: facts?.proxy ?? null,
    damagedFrames: facts?.damagedFrames ?? 0,
    warnings: facts?.warnings ?? [],
    jobId,
    createdAt: createdAt.toISOString(),
  };
}
