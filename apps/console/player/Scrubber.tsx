import { type ReactNode, useMemo } from 'react';
import { percent } from '../common/index.js';
import type { Marks } from './marks.js';
import type { Player } from './player.js';
import { Ruler, spanStyle, Track } from './Track.js';

/** Damage closer than one of these parts of the bar shares a flag. */
const FLAG_PLACES = 500;

interface Props {
  player: Player;
  marks: Marks;
  damaged?: readonly { frame: number }[];
}

export function Scrubber({ player, marks, damaged }: Props): ReactNode {
  const { frames } = player.material;
  const flags = useMemo(() => {
    const places = new Set(damaged?.map(({ frame }) => Math.round(((frame + 0.5) / frames) * FLAG_PLACES)));
    return [...places].map((place) => (
      <i key={place} className="flag" style={{ left: percent(place / FLAG_PLACES) }} />
    ));
  }, [damaged, frames]);
  const { in: start = 0, out: end = frames } = marks;
  return (
    <Track player={player} label="Position" className="scrubber">
      <Ruler player={player} />
      <div className="lane">
        {(marks.in ?? marks.out) !== undefined && (
          <i className="marked" style={spanStyle(start, end - start, frames)} />
        )}
        {flags}
      </div>
    </Track>
  );
}
