import type { ReactNode } from 'react';
import type { PictureReport } from '../api/index.js';
import { MACROBLOCK, type Size } from '../player/index.js';
import { type Run, runsOf, TREATMENTS } from './treatments.js';

/** A run's rectangles, one for each row that it reaches, in macroblocks. */
function outline({ first, count }: Run, columns: number): string {
  let path = '';
  for (let at = first; at < first + count;) {
    const length = Math.min(first + count - at, columns - (at % columns));
    path += `M${at % columns} ${Math.floor(at / columns)}h${length}v1h${-length}z`;
    at += length;
  }
  return path;
}

/** Each treatment has a mark as well as a colour: a plain cell, a stroke, a cross. */
export function TreatmentPatterns(): ReactNode {
  const marks = { cloned: '', refitted: 'M.2 .8L.8 .2', fresh: 'M.25 .75L.75 .25M.25 .25L.75 .75' };
  return (
    <svg className="patterns" aria-hidden>
      {TREATMENTS.map((name) => (
        <pattern key={name} id={name} className={name} width={1} height={1} patternUnits="userSpaceOnUse">
          <rect width={1} height={1} />
          <path d={marks[name]} />
        </pattern>
      ))}
    </svg>
  );
}

interface Props {
  picture: PictureReport;
  columns: number;
  raster: Size;
}

export function MacroblockLayer({ picture, columns, raster }: Props): ReactNode {
  const runs = runsOf(picture);
  const viewBox = `0 0 ${raster.width / MACROBLOCK} ${raster.height / MACROBLOCK}`;
  return (
    <svg className="layer" viewBox={viewBox} preserveAspectRatio="none" role="img" aria-label="Macroblocks">
      {TREATMENTS.map((name) => (
        <path
          key={name}
          fill={`url(#${name})`}
          d={runs.map((run) => (run.treatment === name ? outline(run, columns) : '')).join('')}
        />
      ))}
    </svg>
  );
}
