import type { ReactNode } from 'react';
import type { PlayableAsset } from './proxy.js';
import { Screen } from './Screen.js';
import { Scrubber } from './Scrubber.js';
import { Transport } from './Transport.js';
import { useAssetPlayer } from './use-player.js';

/** An asset's picture and transport, with no marks. */
export function AssetMonitor({ asset, originalOf }: { asset: PlayableAsset; originalOf?: string }): ReactNode {
  const player = useAssetPlayer(asset);
  return (
    <>
      <Screen player={player} originalOf={originalOf} />
      <Scrubber player={player} marks={{}} />
      <Transport player={player} />
    </>
  );
}
