// What was wrong with a frame, in words for the user.
import type { FrameEntry } from '#container';
import { correctedMacroblocks, type DecodedSlice, unlikelyMacroblocks } from '#damage';
import type { H264Frame } from '#h264';
import type { VideoFrame } from '#video';

/** What was wrong with one frame. */
export interface FrameDamage {
  /** How many were concealed. */
  macroblocks: number;
  cause: string;
}

function counted(count: number, what: string): string[] {
  return count ? [`${count} ${count === 1 ? 'macroblock' : 'macroblocks'} ${what}`] : [];
}

function withSoftFindings(
  macroblocks: number,
  causes: string[],
  slices: readonly DecodedSlice[] = [],
): FrameDamage | undefined {
  const all = [
    ...causes,
    ...counted(correctedMacroblocks(slices).length, 'corrected from soft input'),
    ...counted(unlikelyMacroblocks(slices).length, 'legal but unlikely'),
  ];
  return all.length || macroblocks ? { macroblocks, cause: all.join(', ') || 'missing slices' } : undefined;
}

/** For a decoded frame and its entry in the index; undefined if nothing was wrong. */
export function mpegDamage(frame: VideoFrame, { losses = [], standInHeader }: FrameEntry): FrameDamage | undefined {
  const { concealed, faults, origin, workspace } = frame;
  const isWholly = concealed >= workspace.columns * workspace.rows;
  if (standInHeader) return { macroblocks: concealed, cause: isWholly ? 'lost picture' : 'lost header' };
  // The slices that a loss cut short need no mention of their own.
  const causes = losses.length ? [...new Set(losses.map(({ kind }) => `${kind} packets`))] : faults;
  return withSoftFindings(concealed, causes, origin.slices);
}

export function h264Damage({ isLost, concealed, format, slices }: H264Frame): FrameDamage | undefined {
  if (isLost) {
    return { macroblocks: Math.ceil(format.width / 16) * Math.ceil(format.height / 16), cause: 'lost picture' };
  }
  const isFaulty = slices.some(({ outcome }) => !outcome.isLegal);
  const macroblocks = concealed?.reduce((sum, flag) => sum + flag, 0) ?? 0;
  return withSoftFindings(macroblocks, isFaulty ? ['damaged slices'] : [], slices);
}
