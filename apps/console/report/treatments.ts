import type { PictureReport } from '../api/types.js';

export const TREATMENTS = ['cloned', 'refitted', 'fresh'] as const;
type Treatment = (typeof TREATMENTS)[number];
export type Counts = Record<Treatment, number>;

export interface Run {
  treatment: Treatment;
  /** Macroblocks, in raster order. */
  first: number;
  count: number;
}

const BY_LETTER: Record<string, Treatment> = { c: 'cloned', r: 'refitted', f: 'fresh' };

export const totalOf = ({ cloned, refitted, fresh }: Counts): number => cloned + refitted + fresh;

/** A picture's macroblocks as runs of one treatment. */
export function runsOf(picture: PictureReport): Run[] {
  if (!picture.map) {
    return TREATMENTS.flatMap((treatment) =>
      picture[treatment] ? { treatment, first: 0, count: totalOf(picture) } : [],
    );
  }
  let end = 0;
  return [...picture.map.matchAll(/(\d+)([crf])/g)].map(([, digits, letter]) => {
    const first = end;
    end += Number(digits);
    return { treatment: BY_LETTER[letter], first, count: end - first };
  });
}

/** The picture that a frame period shows. With pulldown there are fewer pictures than periods. */
export function pictureAt(pictures: readonly PictureReport[], frame: number, frames: number): PictureReport {
  return pictures[Math.floor((frame * pictures.length) / frames)];
}
