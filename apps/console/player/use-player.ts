import { useEffect, useMemo } from 'react';
import { useKeys } from '../common/keys.js';
import { Player } from './player.js';
import { type PlayableAsset, ProxyMaterial } from './proxy.js';

const lastFrames = new Map<string, number>();

/** Where the asset's next player will start. */
export function cue(assetId: string, frame: number): void {
  lastFrames.set(assetId, frame);
}

/** A player of an asset's proxy. It starts where the asset was left, or else at `firstFrame`. */
export function useAssetPlayer(asset: PlayableAsset, firstFrame = 0): Player {
  const player = useMemo(
    () => new Player(new ProxyMaterial(asset), lastFrames.get(asset.id) ?? firstFrame),
    [asset.id],
  );
  useEffect(() => () => cue(asset.id, player.frame), [player]);
  return player;
}

/** The up and down arrows go to the stop before or after. */
export function useStopKeys(player: Player, stops: () => readonly number[]): void {
  useKeys({ arrowup: () => player.jump(stops(), -1), arrowdown: () => player.jump(stops(), 1) });
}
