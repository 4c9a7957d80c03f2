import { type ReactNode, useEffect, useState } from 'react';
import { describeError } from '#support';
import { assetUrl, get } from '../api/client.js';
import type { IndexEntry } from '../api/types.js';
import { Facts, Panel } from '../common/controls.js';
import { capitalise, formatCount } from '../common/format.js';
import { useStore } from '../common/store.js';
import type { Player } from '../player/player.js';
import type { PlayableAsset } from '../player/proxy.js';

/** While playing, the entry is looked up this often. */
const PLAYING_MILLISECONDS = 200;

interface Lookup {
  entry?: IndexEntry;
  error?: string;
}

/** Looks up the frame that the player shows, one request at a time, until the returned function is called. */
function followIndex(assetId: string, player: Player, report: (lookup: Lookup) => void): () => void {
  let asked: number | undefined;
  let busy = false;
  let stopped = false;
  const look = async (): Promise<void> => {
    const { shown, speed } = player.state.value;
    if (busy || stopped || shown === asked) return;
    busy = true;
    asked = shown;
    const address = assetUrl(assetId, 'index', { frame: shown ?? 0 });
    report(
      await get<IndexEntry>(address).then(
        (entry) => ({ entry }),
        (error) => ({ error: describeError(error) }),
      ),
    );
    if (speed) await new Promise((resolve) => setTimeout(resolve, PLAYING_MILLISECONDS));
    busy = false;
    void look();
  };
  const unsubscribe = player.state.subscribe(look);
  void look();
  return () => {
    stopped = true;
    unsubscribe();
  };
}

export function IndexPanel({ asset, player }: { asset: PlayableAsset; player: Player }): ReactNode {
  const { frame, speed } = useStore(player.state);
  const [{ entry, error }, setLookup] = useState<Lookup>({});
  const indexed = asset.tracks.some(({ kind }) => kind === 'video');
  useEffect(() => (indexed ? followIndex(asset.id, player, setLookup) : undefined), [player, indexed]);
  const facts = entry && {
    Frame: formatCount(entry.frame),
    Timecode: entry.timecode,
    Picture: entry.type,
    'Byte offset': formatCount(entry.offset),
    Bytes: formatCount(entry.sizeBytes),
    'Track offset': formatCount(entry.trackOffset),
  };
  return (
    <Panel title="Index entry">
      {facts && (
        <div className="figures" aria-busy={!speed && entry.frame !== frame}>
          <Facts facts={facts} />
        </div>
      )}
      {error && <p className="fault">{capitalise(error)}</p>}
      {!indexed && <p className="dim">Frame {formatCount(frame)}. Only MPEG video has an index.</p>}
    </Panel>
  );
}
