import type { ReactNode } from 'react';
import { Clock } from '../assets/index.js';
import { attempt, capitalise, Choice, Entry, IconButton, link, Table, WholeNumber } from '../common/index.js';
import { cue, readTypedPosition, setMarks } from '../player/index.js';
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
  const markEntry = (mark: 'in' | 'out', label: string, first: number, last: number): ReactNode => (
    <Entry
      className="mono label"
      aria-label={`${capitalise(mark)} of clip ${n + 1}`}
      value={label}
      onCommit={(text) => attempt(() => change({ [mark]: readTypedPosition(text, placed[mark], clock, first, last) }))}
    />
  );
  const review = (): void => {
    const ownFrame = (frame: number): number => Math.floor(frame * (placed.scale ?? 1));
    setMarks(assetId, { in: ownFrame(placed.in), out: ownFrame(placed.out - 1) + 1 });
    cue(assetId, ownFrame(placed.in));
  };
  return (
    <tr>
      <td className="dim figure">{n + 1}</td>
      <td className="name">
        <a href={link('assets', assetId)} title={name} onClick={review}>
          {name}
        </a>
      </td>
      <td>{markEntry('in', clock.label(placed.in), 0, placed.out - 1)}</td>
      <td>{markEntry('out', clock.label(placed.out - 1, 1), placed.in + 1, video.frames)}</td>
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
    <Table label="Clips" className="compact" titles={['', 'Clip', 'In', 'Out', 'Transition', '']}>
      {placeClips(clips).map((placed, n) => (
        <ClipRow key={n} clips={clips} placed={placed} n={n} />
      ))}
    </Table>
  );
}
