import type { PointerEvent, ReactNode } from 'react';
import { percent, useStore } from '../common/index.js';
import type { Player } from './player.js';

const MOST_LABELS = 9;
/** The share of a ruler in which a label can start and still fit. */
const LABELLED_SHARE = 0.92;
const LABEL_STEPS_SECONDS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400];

/** Where a run of frames lies on a track. */
export function spanStyle(from: number, frames: number, total: number): { left: string; width: string } {
  return { left: percent(from / total), width: percent(frames / total) };
}

interface Props {
  player: Player;
  label: string;
  className: string;
  children: ReactNode;
}

/** Lays its children along the player's frames, under a playhead that can be dragged. */
export function Track({ player, label, className, children }: Props): ReactNode {
  const { frame } = useStore(player.state);
  const { frames, clock } = player.material;
  const scrub = ({ currentTarget, clientX }: PointerEvent): void => {
    const { left, width } = currentTarget.getBoundingClientRect();
    player.park(((clientX - left) / width) * frames);
  };
  return (
    <div
      className={`track ${className}`}
      role="slider"
      tabIndex={0}
      aria-label={label}
      aria-valuemin={0}
      aria-valuemax={frames - 1}
      aria-valuenow={frame}
      aria-valuetext={clock.label(frame)}
      onPointerDown={(event) => {
        if (event.button !== 0) return;
        event.currentTarget.setPointerCapture(event.pointerId);
        scrub(event);
      }}
      onPointerMove={(event) => event.currentTarget.hasPointerCapture(event.pointerId) && scrub(event)}
    >
      {children}
      <i className="playhead" style={{ left: percent((frame + 0.5) / frames) }} />
    </div>
  );
}

export function Ruler({ player }: { player: Player }): ReactNode {
  const { frames, clock } = player.material;
  const steps = [1, 5, ...LABEL_STEPS_SECONDS.map((seconds) => seconds * clock.timebase.framesPerSecond)];
  const step = steps.find((candidate) => frames / candidate <= MOST_LABELS) ?? frames;
  const ticks = Array.from({ length: Math.ceil((LABELLED_SHARE * frames) / step) }, (_, n) => n * step);
  return (
    <div className="ruler">
      {ticks.map((tick) => (
        <span key={tick} style={{ left: percent(tick / frames) }}>
          {clock.label(tick)}
        </span>
      ))}
    </div>
  );
}
