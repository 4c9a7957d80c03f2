import { type ReactNode, useEffect, useRef } from 'react';
import { Action, type Damage, startJob } from '../api/index.js';
import { Await, formatCount, type Loaded, Panel, plural, useStore } from '../common/index.js';
import { type PlayableAsset, type Player, useStopKeys } from '../player/index.js';

const LISTED_AT_ONCE = 50;

/** A long list is shown a page at a time: the one that the player is in. */
function DamageList({ damage, player }: { damage: Damage; player: Player }): ReactNode {
  const { items, total } = damage;
  const { frame } = useStore(player.state);
  useStopKeys(player, () => items.map((item) => item.frame));
  const lastPassed = items.findLastIndex((item) => item.frame <= frame);
  const reached = Math.max(0, lastPassed);
  const list = useRef<HTMLUListElement>(null);
  useEffect(() => {
    list.current?.querySelector('[aria-current=true]')?.scrollIntoView({ block: 'nearest' });
  }, [reached]);
  const first = reached - (reached % LISTED_AT_ONCE);
  const listed = items.slice(first, first + LISTED_AT_ONCE + 1);
  return (
    <>
      <small className="row">
        <span className="grows">Timecode and cause</span>Macroblocks
      </small>
      <ul ref={list} className="picks">
        {listed.map((item, n) => (
          <li key={first + n}>
            <button
              type="button"
              aria-current={item.frame === frame}
              title={item.cause}
              onClick={() => player.park(item.frame)}
            >
              <span className="mono">{item.timecode}</span>
              <span className="dim clipped grows">{item.cause}</span>
              <span>{formatCount(item.macroblocks)}</span>
            </button>
          </li>
        ))}
      </ul>
      {listed.length < total && (
        <p className="dim">
          {formatCount(first + 1)} to {formatCount(first + listed.length)} of {formatCount(total)}; ↑ and ↓ go on.
        </p>
      )}
    </>
  );
}

interface Props {
  asset: PlayableAsset;
  damage: Loaded<Damage>;
  player: Player;
}

export function DamagePanel({ asset, damage, player }: Props): ReactNode {
  return (
    <Panel title="Damage" aside={<span className="warning">▲ {plural(asset.damagedFrames, 'frame')}</span>}>
      <Await loaded={damage} what="the damage">
        {(value) => <DamageList damage={value} player={player} />}
      </Await>
      {asset.video.codec.startsWith('mpeg') && (
        <Action className="wide" run={() => startJob({ type: 'repair', assetId: asset.id })}>
          Repair
        </Action>
      )}
    </Panel>
  );
}
