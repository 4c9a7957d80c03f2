import type { ReactNode } from 'react';
import { attempt, Entry, Field, plural } from '../common/index.js';
import type { Marking } from './marks.js';
import type { Player } from './player.js';
import { readTypedPosition } from './typed-position.js';

/** The marks as timecodes that can be typed over. An empty one means the clip's own start or end. */
export function MarkFields({ player, marking }: { player: Player; marking: Marking }): ReactNode {
  const { clock, frames } = player.material;
  const { marks } = marking;
  const { in: start = 0, out: end = frames } = marks;
  const outLabel = clock.label(end - 1, 1);
  const typeIn = (text: string): void =>
    text ? marking.markIn(readTypedPosition(text, start, clock, 0, frames - 1)) : marking.set({ out: marks.out });
  const typeOut = (text: string): void =>
    text ? marking.markOut(readTypedPosition(text, end, clock, 1, frames) - 1) : marking.set({ in: marks.in });
  return (
    <>
      <Field label="In">
        <Entry
          className="mono"
          placeholder={clock.label(0)}
          value={marks.in === undefined ? '' : clock.label(start)}
          onCommit={(text) => attempt(() => typeIn(text))}
        />
      </Field>
      <Field label="Out">
        <Entry
          className="mono"
          placeholder={outLabel}
          value={marks.out === undefined ? '' : outLabel}
          onCommit={(text) => attempt(() => typeOut(text))}
        />
      </Field>
      <div className="field">
        <span>Length</span>
        <span>
          <span className="mono">{clock.length(end - start)}</span>{' '}
          <span className="dim">· {plural(end - start, 'frame')}</span>
        </span>
      </div>
    </>
  );
}
