import type { ReactNode } from 'react';
import type { Span } from '#edl';
import type { ConformPlan } from '../api/index.js';
import { percent, plural } from '../common/index.js';
import { type Player, Ruler, spanStyle, Track, useStopKeys } from '../player/index.js';
import { type Edit, sourceOf } from './edit.js';

/** Of the things that end within one of these parts of a lane, one is drawn. */
const LANE_PLACES = 2000;
const MOST_SOUND_LANES = 2;

function thinned<Item>(items: readonly Item[], endOf: (item: Item) => number, frames: number): Item[] {
  const place = (item: Item): number => Math.floor((endOf(item) / frames) * LANE_PLACES);
  return items.filter((item, n) => !n || place(item) !== place(items[n - 1]));
}

function ClipLane({ edit, spans, kind }: { edit: Edit; spans: Span[]; kind: 'video' | 'sound' }): ReactNode {
  const { frames } = edit.timeline;
  return (
    <div className={`lane ${kind}`}>
      {thinned(spans, ({ end }) => end, frames).map(({ start, end, clip, mix }) => {
        const source = clip && sourceOf(clip.event);
        const asset = source === undefined ? undefined : edit.reels.get(source);
        const name = asset?.name ?? source ?? (kind === 'video' ? 'Black' : '');
        const boundState = asset ? '' : 'unbound';
        return (
          <div
            key={start}
            className={`clip ${clip ? boundState : 'black'}`}
            style={spanStyle(start, end - start, frames)}
            title={`${name}: ${plural(end - start, 'frame')}`}
          >
            {mix && <i className="mix" style={{ width: percent(Math.min(1, mix.frames / (end - start))) }} />}
            {kind === 'video' && <span>{name}</span>}
          </div>
        );
      })}
    </div>
  );
}

function Runs({ plan, action }: { plan: ConformPlan; action: 'copy' | 'recode' }): ReactNode {
  const runs = plan.runs.filter((run) => run.action === action);
  return thinned(runs, ({ from, frames }) => from + frames, plan.frames).map((run) => (
    <i
      key={run.from}
      className={action}
      style={spanStyle(run.from, run.frames, plan.frames)}
      title={`${run.recordIn}: ${action} ${plural(run.frames, 'frame')}`}
    />
  ));
}

interface Props {
  edit: Edit;
  plan: ConformPlan | undefined;
  player: Player;
}

export function TimelineView({ edit, plan, player }: Props): ReactNode {
  const { video, sound } = edit.timeline;
  const tracks = sound
    .map((spans, n) => ({ spans, name: `A${n + 1}` }))
    .filter(({ spans }) => spans.length)
    .slice(0, MOST_SOUND_LANES);
  useStopKeys(player, () => video.map(({ start }) => start));
  return (
    <div className="lanes">
      <div className="lane-names">
        <span className="video">V</span>
        {tracks.map(({ name }) => (
          <span key={name} className="sound">
            {name}
          </span>
        ))}
        <span className="plan">Plan</span>
      </div>
      <Track player={player} label="Timeline" className="timeline">
        <Ruler player={player} />
        <ClipLane edit={edit} spans={video} kind="video" />
        {tracks.map(({ name, spans }) => (
          <ClipLane key={name} edit={edit} spans={spans} kind="sound" />
        ))}
        <div className="lane plan">
          {plan && <Runs plan={plan} action="copy" />}
          {plan && <Runs plan={plan} action="recode" />}
        </div>
      </Track>
    </div>
  );
}
