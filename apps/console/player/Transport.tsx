import { type ReactNode, useEffect, useRef } from 'react';
import { Entry, IconButton } from '../common/controls.js';
import { clamp, percent } from '../common/format.js';
import { isSpokenFor, useKeys } from '../common/keys.js';
import { attempt } from '../common/notices.js';
import { useStore } from '../common/store.js';
import type { Marking } from './marks.js';
import type { Player } from './player.js';
import { readTypedPosition } from './typed-position.js';

const METER_RANGE_DECIBELS = 60;
const TIMECODE_ID = 'current-timecode';

/** J and L step a frame while K is held, as in an edit suite. Typing a digit starts a timecode. */
function useTransportKeys(player: Player, marking: Marking | undefined): void {
  const holdingK = useRef(false);
  useEffect(() => {
    const press = (event: KeyboardEvent): void => {
      if (/^[\d+#-]$/.test(event.key) && !isSpokenFor(event)) document.getElementById(TIMECODE_ID)?.focus();
    };
    const release = (): boolean => (holdingK.current = false);
    const lift = (event: KeyboardEvent): unknown => event.key?.toLowerCase() === 'k' && release();
    const listening = new AbortController();
    window.addEventListener('keydown', press, listening);
    window.addEventListener('keyup', lift, listening);
    window.addEventListener('blur', release, listening);
    return () => listening.abort();
  }, []);

  const { frames, clock } = player.material;
  const shuttle =
    (direction: 1 | -1) =>
    (event: KeyboardEvent): void => {
      if (holdingK.current) player.step(direction);
      else if (!event.repeat) player.shuttle(direction);
    };
  const stride = (event: KeyboardEvent): number => (event.shiftKey ? clock.timebase.framesPerSecond : 1);
  useKeys({
    j: shuttle(-1),
    l: shuttle(1),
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
    i: marking && ((event) => (event.shiftKey ? player.park(marking.marks.in ?? 0) : marking.markIn(player.frame))),
    o:
      marking &&
      ((event) => (event.shiftKey ? player.park((marking.marks.out ?? frames) - 1) : marking.markOut(player.frame))),
    x: marking && (() => marking.set({})),
  });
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

/** The player's timecode, buttons and keys. `children` go among the tools at the right. */
export function Transport({
  player,
  marking,
  children,
}: {
  player: Player;
  marking?: Marking;
  children?: ReactNode;
}): ReactNode {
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
