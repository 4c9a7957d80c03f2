import type { ReactNode } from 'react';
import { Clock } from '../assets/clock.js';
import { Choice, Entry, IconButton, WholeNumber } from '../common/controls.js';
import { attempt } from '../common/notices.js';
import { link } from '../common/route.js';
import { setMarks } from '../player/marks.js';
import { readTypedPosition } from '../player/typed-position.js';
import { cue } from '../player/use-player.js';
import { type MarkedClip, placeClips, type PlacedClip } from './clip-list.js';
import { changeDraft } from './draft.js';

const TRANSITIONS = { cut: 'Cut', dissolve: 'Dissolve' };
const FIRST_TRANSITIONS = { cut: 'Cut', dissolve: 'Fade up' };
const USUAL_DISSOLVE_FRAMES = 12;

function ClipRow({ clips, placed, n }: { clips: MarkedClip[]; placed: PlacedClip; n: number }): ReactNode {
  const { assetId, name, video, dissolveFrames, mostDissolveFrames } = placed;
  const clock = Clock.of(video);
  const change = (changes: Partial<MarkedClip>): void =>
    changeDraft({ clips: clips.with(n, { ...clips[n], ...changes }) });
  const move = (to: number): void => changeDraft({ clips: clips.with(n, clips[to]).with(to, clips[n]) });
  const retype =
    (mark: 'in' | 'out', first: number, last: number) =>
    (text: string): unknown =>
      attempt(() => change({ [mark]: readTypedPosition(text, placed[mark], clock, first, last) }));
  const review = (): void => {
    const [first, last] = [placed.in, placed.out - 1].map((frame) => Math.floor(frame * (placed.scale ?? 1)));
    setMarks(assetId, { in: first, out: last + 1 });
    cue(assetId, first);
  };
  return (
    <tr>
      <td className="dim figure">{n + 1}</td>
      <td className="name">
        <a href={link('assets', assetId)} title={name} onClick={review}>
          {name}
        </a>
      </td>
      <td>
        <Entry
          className="mono label"
          aria-label={`In of clip ${n + 1}`}
          value={clock.label(placed.in)}
          onCommit={retype('in', 0, placed.out - 1)}
        />
      </td>
      <td>
        <Entry
          className="mono label"
          aria-label={`Out of clip ${n + 1}`}
          value={clock.label(placed.out - 1, 1)}
          onCommit={retype('out', placed.in + 1, video.frames)}
        />
      </td>
      <td>
        <div className="row tight">
          <Choice
            label={`Transition into clip ${n + 1}`}
            value={dissolveFrames ? 'dissolve' : 'cut'}
            options={n ? TRANSITIONS : FIRST_TRANSITIONS}
            onChange={(kind) => change({ dissolveFrames: kind === 'cut' ? 0 : USUAL_DISSOLVE_FRAMES })}
          />
          {dissolveFrames > 0 && (
            <WholeNumber
              label={`Frames of the dissolve into clip ${n + 1}`}
              value={dissolveFrames}
              most={mostDissolveFrames}
              onChange={(frames) => change({ dissolveFrames: frames })}
            />
          )}
        </div>
      </td>
      <td className="tools">
        <div className="row tight end">
          <IconButton icon="up" label={`Move clip ${n + 1} earlier`} disabled={n === 0} onClick={() => move(n - 1)} />
          <IconButton
            icon="down"
            label={`Move clip ${n + 1} later`}
            disabled={n === clips.length - 1}
            onClick={() => move(n + 1)}
          />
          <IconButton
            icon="close"
            label={`Remove clip ${n + 1}`}
            onClick={() => changeDraft({ clips: clips.toSpliced(n, 1) })}
          />
        </div>
      </td>
    </tr>
  );
}

export function ClipTable({ clips }: { clips: MarkedClip[] }): ReactNode {
  return (
    <div className="scrolls">
      <table className="compact" aria-label="Clips">
        <thead>
          <tr>
            <td />
            <th>Clip</th>
            <th>In</th>
            <th>Out</th>
            <th>Transition</th>
            <td />
          </tr>
        </thead>
        <tbody>
          {placeClips(clips).map((placed, n) => (
            <ClipRow key={n} clips={clips} placed={placed} n={n} />
          ))}
        </tbody>
      </table>
    </div>
  );
}
