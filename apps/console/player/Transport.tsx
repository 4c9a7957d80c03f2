import { type ReactNode, useRef } from 'react';
import {
  attempt,
  clamp,
  Entry,
  IconButton,
  isSpokenFor,
  percent,
  type Shortcuts,
  useKeys,
  useStore,
  useWindowEvent,
} from '../common/index.js';
import type { Marking } from './marks.js';
import type { Player } from './player.js';
import { readTypedPosition } from './typed-position.js';

const METER_RANGE_DECIBELS = 60;
const TIMECODE_ID = 'current-timecode';

function markingKeys(player: Player, { marks, markIn, markOut, set }: Marking): Shortcuts {
  const { in: start = 0, out: end = player.material.frames } = marks;
  return {
    i: (event) => (event.shiftKey ? player.park(start) : markIn(player.frame)),
    o: (event) => (event.shiftKey ? player.park(end - 1) : markOut(player.frame)),
    x: () => set({}),
  };
}

/** J and L step a frame while K is held, as in an edit suite. Typing a digit starts a timecode. */
function useTransportKeys(player: Player, marking: Marking | undefined): void {
  const holdingK = useRef(false);
  const releaseK = (): void => {
    holdingK.current = false;
  };
  useWindowEvent('keyup', (event) => event.key?.toLowerCase() === 'k' && releaseK());
  useWindowEvent('blur', releaseK);
  useWindowEvent('keydown', (event) => {
    if (/^[\d+#-]$/.test(event.key) && !isSpokenFor(event)) document.getElementById(TIMECODE_ID)?.focus();
  });

  const { frames, clock } = player.material;
  const shuttle = (event: KeyboardEvent, direction: 1 | -1): void => {
    if (holdingK.current) player.step(direction);
    else if (!event.repeat) player.shuttle(direction);
  };
  const stride = (event: KeyboardEvent): number => (event.shiftKey ? clock.timebase.framesPerSecond : 1);
  useKeys({
    j: (event) => shuttle(event, -1),
    l: (event) => shuttle(event, 1),
    k: () => {
      holdingK.current = true;
      player.play(0);
    },
    ' ': () => player.play(player.state.value.speed ? 0 : 1),
    arrowleft: (event) => player.step(-stride(event)),
    arrowright: (event) => player.step(stride(event)),
    home: () => player.park(0),
    end: () => player.park(frames - 1),
    m: () => player.toggleMuted(),
  });
  useKeys(marking ? markingKeys(player, marking) : {});
}

function Meter({ peaks }: { peaks: number[] }): ReactNode {
  const shares = [peaks[0], peaks.at(-1)].map((peak = 0) =>
    clamp(1 + (20 * Math.log10(peak)) / METER_RANGE_DECIBELS, 0, 1),
  );
  const decibels = Math.round((Math.max(...shares) - 1) * METER_RANGE_DECIBELS);
  return (
    <div
      className="meter"
      role="meter"
      aria-label="Sound level"
      aria-valuemin={-METER_RANGE_DECIBELS}
      aria-valuemax={0}
      aria-valuenow={decibels}
    >
      {shares.map((share, channel) => (
        <span key={channel}>
          <i style={{ width: percent(share) }} />
        </span>
      ))}
    </div>
  );
}

interface Props {
  player: Player;
  marking?: Marking;
  children?: ReactNode;
}

/** The player's timecode, buttons and keys. `children` go among the tools at the right. */
export function Transport({ player, marking, children }: Props): ReactNode {
  const { frame, speed, muted, peaks } = useStore(player.state);
  const { frames, clock } = player.material;
  useTransportKeys(player, marking);
  const goTo = (text: string): unknown =>
    text && attempt(() => player.park(readTypedPosition(text, frame, clock, 0, frames - 1)));
  return (
    <div className="transport">
      <div className="row">
        <div onFocus={() => player.play(0)}>
          <Entry
            id={TIMECODE_ID}
            className="timecode"
            aria-label="Timecode"
            value={clock.label(frame)}
            onCommit={goTo}
          />
        </div>
        <span className="mono dim">{speed ? `${speed}×` : ''}</span>
      </div>
      <div className="row tight">
        {marking && <IconButton icon="markIn" label="Mark in" keys="I" onClick={() => marking.markIn(frame)} />}
        <IconButton icon="previous" label="Back a frame" keys="←" onClick={() => player.step(-1)} />
        <IconButton
          icon="reverse"
          label="Play in reverse"
          keys="J"
          aria-pressed={speed < 0}
          onClick={() => player.shuttle(-1)}
        />
        <IconButton icon="pause" label="Pause" keys="K" onClick={() => player.play(0)} />
        <IconButton icon="play" label="Play" keys="L" aria-pressed={speed > 0} onClick={() => player.shuttle(1)} />
        <IconButton icon="next" label="Forward a frame" keys="→" onClick={() => player.step(1)} />
        {marking && <IconButton icon="markOut" label="Mark out" keys="O" onClick={() => marking.markOut(frame)} />}
      </div>
      <div className="row end">
        {children}
        <Meter peaks={peaks} />
        <IconButton
          icon={muted ? 'muted' : 'sound'}
          label="Mute"
          keys="M"
          aria-pressed={muted}
          onClick={() => player.toggleMuted()}
        />
      </div>
    </div>
  );
}
