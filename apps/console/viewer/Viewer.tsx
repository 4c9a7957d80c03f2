import { type ReactNode, useState } from 'react';
import { assetUrl } from '../api/client.js';
import { useFetched } from '../api/queries.js';
import type { Damage } from '../api/types.js';
import { Panel, ToolButton, Workspace } from '../common/controls.js';
import { plural } from '../common/format.js';
import { useKeys } from '../common/keys.js';
import { announce, attempt } from '../common/notices.js';
import { addClip } from '../edit/draft.js';
import { MarkFields } from '../player/MarkFields.js';
import { useMarking } from '../player/marks.js';
import type { PlayableAsset } from '../player/proxy.js';
import { Screen } from '../player/Screen.js';
import { Scrubber } from '../player/Scrubber.js';
import { Transport } from '../player/Transport.js';
import { useAssetPlayer } from '../player/use-player.js';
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
