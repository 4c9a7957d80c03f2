import { keepPreviousData, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { type ReactNode, useEffect, useState } from 'react';
import { assetUrl, get, type IndexEntry } from '../api/index.js';
import { ErrorText, Facts, formatCount, Panel, useStore } from '../common/index.js';
import type { PlayableAsset, Player } from '../player/index.js';

/** While playing, the entry is looked up this often. */
const PLAYING_MILLISECONDS = 200;

/** Looks up the frame that the player shows, one request at a time. */
function useIndexEntry(assetId: string, player: Player, indexed: boolean): UseQueryResult<IndexEntry> {
  const { shown, speed } = useStore(player.state);
  const [asked, setAsked] = useState(shown);
  const address = assetUrl(assetId, 'index', { frame: asked });
  const lookup = useQuery({
    queryKey: [address],
    queryFn: () => get<IndexEntry>(address),
    enabled: indexed && asked !== undefined,
    placeholderData: keepPreviousData,
  });
  const isBehind = !lookup.isFetching && shown !== asked;
  useEffect(() => {
    if (!isBehind) return;
    const timer = setTimeout(() => setAsked(player.state.value.shown), speed ? PLAYING_MILLISECONDS : 0);
    return () => clearTimeout(timer);
  }, [isBehind, asked, speed]);
  return lookup;
}

export function IndexPanel({ asset, player }: { asset: PlayableAsset; player: Player }): ReactNode {
  const { frame, speed } = useStore(player.state);
  const indexed = asset.tracks.some(({ kind }) => kind === 'video');
  const { data: entry, error } = useIndexEntry(asset.id, player, indexed);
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
      <ErrorText text={error?.message} />
      {!indexed && <p className="dim">Frame {formatCount(frame)}. Only MPEG video has an index.</p>}
    </Panel>
  );
}
