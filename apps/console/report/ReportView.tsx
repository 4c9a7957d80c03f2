import { type ReactNode, useMemo, useState } from 'react';
import {
  type Asset,
  type Job,
  jobUrl,
  type PictureReport,
  type Report,
  useFetched,
  useLiveItem,
} from '../api/index.js';
import {
  Await,
  Empty,
  Facts,
  Failed,
  Panel,
  Progress,
  ToolButton,
  useKeys,
  useStore,
  Waiting,
  Workspace,
} from '../common/index.js';
import {
  AssetMonitor,
  isPlayable,
  type PlayableAsset,
  type Player,
  Screen,
  Transport,
  useAssetPlayer,
  useStopKeys,
} from '../player/index.js';
import { MacroblockLayer, TreatmentPatterns } from './MacroblockLayer.js';
import { formatBits, Plots } from './Plots.js';
import { JobPanels, TreatmentTable } from './ReportPanels.js';
import { pictureAt, totalOf } from './treatments.js';

interface Shown {
  player: Player;
  pictures: PictureReport[];
}

function useShownPicture({ player, pictures }: Shown): PictureReport {
  const { frame, shown } = useStore(player.state);
  return pictureAt(pictures, shown ?? frame, player.material.frames);
}

function Overlay({ columns, asset, ...shown }: Shown & { columns: number; asset: PlayableAsset }): ReactNode {
  return <MacroblockLayer picture={useShownPicture(shown)} columns={columns} raster={asset.video} />;
}

function FramePanel(shown: Shown): ReactNode {
  const picture = useShownPicture(shown);
  return (
    <Panel title="This frame">
      <TreatmentTable counts={picture} />
      <div className="figures">
        <Facts
          facts={{ Picture: picture.type, Size: formatBits(picture.bits), Buffer: formatBits(picture.bufferBits) }}
        />
      </div>
    </Panel>
  );
}

/** The frames where cloning stops or starts again. */
function changesOf(pictures: PictureReport[], frames: number): number[] {
  const isCloned = (picture: PictureReport | undefined): boolean => !picture || picture.cloned === totalOf(picture);
  const frameOf = (n: number): number => Math.ceil((n * frames) / pictures.length);
  return pictures.flatMap((picture, n) => (isCloned(picture) === isCloned(pictures[n - 1]) ? [] : frameOf(n)));
}

interface PictureReportProps {
  job: Job;
  asset: PlayableAsset;
  pictures: PictureReport[];
  columns: number;
}

function PictureReportView({ job, asset, pictures, columns }: PictureReportProps): ReactNode {
  const changes = useMemo(() => changesOf(pictures, asset.proxy.frames), [pictures]);
  const player = useAssetPlayer(asset, changes[0]);
  const [overlaid, setOverlaid] = useState(true);
  useStopKeys(player, () => changes);
  useKeys({ v: () => setOverlaid(!overlaid) });
  const monitor = (
    <>
      <Screen player={player} originalOf={asset.id}>
        {overlaid && <Overlay player={player} pictures={pictures} columns={columns} asset={asset} />}
      </Screen>
      <Transport player={player}>
        <ToolButton
          aria-pressed={overlaid}
          title="Show each macroblock's treatment (V)"
          onClick={() => setOverlaid(!overlaid)}
        >
          Macroblocks
        </ToolButton>
      </Transport>
      <Plots pictures={pictures} player={player} />
    </>
  );
  return (
    <Workspace monitor={monitor}>
      <FramePanel player={player} pictures={pictures} />
      <JobPanels job={job} />
    </Workspace>
  );
}

function Output({ asset }: { asset: Asset }): ReactNode {
  if (isPlayable(asset)) return <AssetMonitor asset={asset} />;
  if (asset.status === 'failed') return <Failed title="The output has no browse copy" reason={asset.error ?? ''} />;
  if (asset.status === 'ready') {
    return (
      <Empty title="The output is ready">
        <p>It has no pictures to show.</p>
      </Empty>
    );
  }
  return (
    <Waiting title="Making the output's browse copy">
      <Progress share={asset.progress} label="Ingest" />
    </Waiting>
  );
}

function OutputReport({ job, assetId }: { job: Job; assetId: string }): ReactNode {
  const output = useLiveItem('asset', assetId);
  const report = useFetched<Report>(jobUrl(job.id, 'report'));
  const { pictures, macroblocks } = report.data ?? {};
  if (isPlayable(output.data) && pictures?.length && macroblocks) {
    return <PictureReportView job={job} asset={output.data} pictures={pictures} columns={macroblocks.columns} />;
  }
  const monitor = (
    <Await loaded={report} what="the report">
      {() => (
        <Await loaded={output} what="the output">
          {(asset) => <Output asset={asset} />}
        </Await>
      )}
    </Await>
  );
  return (
    <Workspace monitor={monitor}>
      <JobPanels job={job} />
    </Workspace>
  );
}

export function ReportView({ job }: { job: Job }): ReactNode {
  return (
    <>
      <TreatmentPatterns />
      {job.outputAssetId ? (
        <OutputReport job={job} assetId={job.outputAssetId} />
      ) : (
        <Workspace monitor={<Empty title="The output has been deleted" />}>
          <JobPanels job={job} />
        </Workspace>
      )}
    </>
  );
}
