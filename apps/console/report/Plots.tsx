import { type ReactNode, useMemo } from 'react';
import { formatBitRate } from '#support';
import type { PictureReport } from '../api/index.js';
import { type Player, Ruler, Track } from '../player/index.js';
import { columnsOf, roundUp } from './series.js';

export const formatBits = (bits: number): string => formatBitRate(bits).replace('/s', '');

/** A line of steps, one for each value from 0 to 1. */
const steps = (values: number[]): string =>
  values.map((value, n) => `${n ? 'V' : 'M0 '}${(1 - value).toFixed(4)}H${n + 1}`).join('');
const area = (values: number[]): string => `${steps(values)}V1H0z`;

function Plot({ label, columns, children }: { label: string; columns: number; children: ReactNode }): ReactNode {
  return (
    <svg className="plot" viewBox={`0 0 ${columns} 1`} preserveAspectRatio="none" role="img" aria-label={label}>
      {children}
    </svg>
  );
}

function Axis({ name, top }: { name: string; top: string }): ReactNode {
  return (
    <span className="plot">
      <small>{top}</small>
      <b>{name}</b>
      <small>0</small>
    </span>
  );
}

/** The programme from end to end: the share of each treatment, the rate and the decoder's buffer. */
export function Plots({ pictures, player }: { pictures: PictureReport[]; player: Player }): ReactNode {
  const { frames, framesPerSecond } = player.material;
  const columns = useMemo(() => columnsOf(pictures, (framesPerSecond * pictures.length) / frames), [pictures, player]);
  const { length } = columns;
  const topRate = roundUp(1.05 * Math.max(...columns.map(({ rate }) => rate)));
  const topBits = roundUp(Math.max(...columns.map(({ fullestBits }) => fullestBits)));
  const rates = columns.map(({ rate }) => rate / topRate);
  const band = columns.map(
    ({ fullestBits, emptiestBits }, n) => `M${n} ${1 - fullestBits / topBits}h1V${1 - emptiestBits / topBits}h-1z`,
  );
  return (
    <div className="lanes plots">
      <div className="lane-names">
        <Axis name="Share" top="100%" />
        <Axis name="Rate" top={formatBitRate(topRate)} />
        <Axis name="Buffer" top={formatBits(topBits)} />
      </div>
      <Track player={player} label="Position" className="timeline">
        <Ruler player={player} />
        <Plot label="Share of cloned, refitted and fresh macroblocks" columns={length}>
          <rect className="cloned" width={length} height={1} />
          <path className="refitted" d={area(columns.map(({ recoded }) => recoded))} />
          <path className="fresh" d={area(columns.map(({ fresh }) => fresh))} />
        </Plot>
        <Plot label="Bit rate over a second" columns={length}>
          <path className="fill" d={area(rates)} />
          <path className="line" d={steps(rates)} />
        </Plot>
        <Plot label="Buffer fullness" columns={length}>
          <path className="band" d={band.join('')} />
          <path className="line" d={steps(columns.map(({ fullestBits }) => fullestBits / topBits))} />
        </Plot>
      </Track>
    </div>
  );
}
