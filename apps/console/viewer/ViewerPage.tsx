import type { ReactNode } from 'react';
import { type Asset, assetUrl, useLiveItem } from '../api/index.js';
import { DeleteAsset, DownloadLink, RetryIngest } from '../assets/index.js';
import { Await, Empty, Failed, link, Parent, Progress, Waiting, Workspace } from '../common/index.js';
import { isPlayable } from '../player/index.js';
import { AssetDetails } from './AssetDetails.js';
import { Viewer } from './Viewer.js';

function Unplayable({ asset }: { asset: Asset }): ReactNode {
  if (asset.status === 'ingesting') {
    return (
      <Waiting title="Making the browse copy">
        <Progress share={asset.progress} label="Ingest" />
      </Waiting>
    );
  }
  if (asset.status === 'failed') return <Failed title="The ingest failed" reason={asset.error ?? ''} />;
  if (asset.kind === 'image') {
    return (
      <div className="stage">
        <img className="still" alt={asset.name} src={assetUrl(asset.id, 'content')} />
      </div>
    );
  }
  return (
    <Empty title="Sound only">
      <p>There are no pictures to show. An EDL can use it as a reel.</p>
    </Empty>
  );
}

function AssetView({ asset }: { asset: Asset }): ReactNode {
  const { id, name, jobId } = asset;
  return (
    <>
      <div className="bar">
        <Parent page="library" />
        <h1 className="clipped grows">{name}</h1>
        {asset.status === 'failed' && <RetryIngest asset={asset} />}
        {jobId && (
          <a className="button" href={link('jobs', jobId)}>
            Report
          </a>
        )}
        {isPlayable(asset) && (
          <>
            <a className="button" href={link('logo', id)}>
              Add a logo…
            </a>
            <a className="button" href={link('transcode', id)}>
              Transcode…
            </a>
          </>
        )}
        <div className="row tight">
          <DownloadLink id={id} name={name} />
          <DeleteAsset asset={asset} />
        </div>
      </div>
      {isPlayable(asset) ? (
        <Viewer asset={asset} />
      ) : (
        <Workspace monitor={<Unplayable asset={asset} />}>
          <AssetDetails asset={asset} />
        </Workspace>
      )}
    </>
  );
}

export function ViewerPage({ id }: { id: string }): ReactNode {
  return (
    <Await loaded={useLiveItem('asset', id)} what="the asset">
      {(asset) => <AssetView asset={asset} />}
    </Await>
  );
}
