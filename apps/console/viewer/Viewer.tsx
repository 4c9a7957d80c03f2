import { type ReactNode, useState } from 'react';
import { assetUrl, type Damage, useFetched } from '../api/index.js';
import { announce, attempt, Panel, plural, ToolButton, useKeys, Workspace } from '../common/index.js';
import { addClip } from '../edit/draft.js';
import {
  MarkFields,
  type PlayableAsset,
  Screen,
  Scrubber,
  Transport,
  useAssetPlayer,
  useMarking,
} from '../player/index.js';
import { AssetDetails } from './AssetDetails.js';
import { DamagePanel } from './DamagePanel.js';
import { IndexPanel } from './IndexPanel.js';

export function Viewer({ asset }: { asset: PlayableAsset }): ReactNode {
  const player = useAssetPlayer(asset);
  const marking = useMarking(asset.id);
  const [original, setOriginal] = useState(false);
  const damage = useFetched<Damage>(assetUrl(asset.id, 'damage'), asset.damagedFrames > 0);
  const { in: start = 0, out: end = asset.video.frames } = marking.marks;
  const add = (): unknown =>
    attempt(() => {
      addClip(asset, start, end);
      announce(`added ${plural(end - start, 'frame')} to the edit`);
    });
  useKeys({ e: add });
  const monitor = (
    <>
      <Screen player={player} originalOf={original ? asset.id : undefined} />
      <Scrubber player={player} marks={marking.marks} damaged={damage.data?.items} />
      <Transport player={player} marking={marking}>
        <ToolButton
          aria-pressed={original}
          title="While paused, show the original's frame"
          onClick={() => setOriginal(!original)}
        >
          Full size
        </ToolButton>
      </Transport>
    </>
  );
  return (
    <Workspace monitor={monitor}>
      <Panel title="Marks">
        <MarkFields player={player} marking={marking} />
        <ToolButton className="primary wide" title="Add to edit (E)" onClick={add}>
          Add to edit
        </ToolButton>
      </Panel>
      <IndexPanel asset={asset} player={player} />
      {asset.damagedFrames > 0 && <DamagePanel asset={asset} damage={damage} player={player} />}
      <AssetDetails asset={asset} />
    </Workspace>
  );
}
