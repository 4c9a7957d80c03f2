import type { ReactNode } from 'react';
import { formatBitRate } from '#support';
import type { Asset } from '../api/index.js';
import {
  DeleteAsset,
  DownloadLink,
  formatCodec,
  formatDimensions,
  formatDuration,
  formatRaster,
  RetryIngest,
  Thumbnail,
} from '../assets/index.js';
import { capitalise, formatInstant, formatSize, link, plural, Progress } from '../common/index.js';

const DESCRIBING_COLUMNS = 4;
const SEPARATOR = ' · ';

function Description({ asset }: { asset: Asset }): ReactNode {
  const { status, video, image, tracks } = asset;
  if (status === 'ingesting') {
    return (
      <td colSpan={DESCRIBING_COLUMNS}>
        <div className="row">
          <span className="status running">Ingesting</span>
          <Progress share={asset.progress} label="Ingest" />
        </div>
      </td>
    );
  }
  if (status === 'failed') {
    return (
      <td colSpan={DESCRIBING_COLUMNS} className="wraps">
        <span className="status failed">{capitalise(asset.error ?? 'failed')}</span>
      </td>
    );
  }
  const soundTracks = tracks.filter(({ kind }) => kind === 'audio').length;
  const sound = soundTracks ? plural(soundTracks, 'sound track') : 'no sound';
  return (
    <>
      <td>
        {video && (
          <>
            {formatRaster(video)}
            <small>
              {formatCodec(video)} · {sound}
            </small>
          </>
        )}
        {image && (
          <>
            {formatDimensions(image)}
            <small>Image</small>
          </>
        )}
        {asset.kind === 'audio' && (
          <>
            Sound<small>{plural(soundTracks || 1, 'track')}</small>
          </>
        )}
      </td>
      <td className="figure">{video && formatBitRate(video.bitRate)}</td>
      <td className="figure mono">{video?.startTimecode}</td>
      <td className="figure mono">{formatDuration(asset)}</td>
    </>
  );
}

export function AssetRow({ asset }: { asset: Asset }): ReactNode {
  const { id, name, reel, status, damagedFrames, jobId } = asset;
  return (
    <tr>
      <td className="picture">
        <a href={link('assets', id)} tabIndex={-1} aria-hidden>
          <Thumbnail asset={asset} />
        </a>
      </td>
      <td className="name">
        <a className="row-link" href={link('assets', id)} title={name}>
          {name}
        </a>
        <small>
          {formatInstant(asset.createdAt)}
          {jobId && (
            <>
              {SEPARATOR}
              <a href={link('jobs', jobId)}>report</a>
            </>
          )}
          {damagedFrames > 0 && (
            <>
              {SEPARATOR}
              <span className="warning">▲ {plural(damagedFrames, 'damaged frame')}</span>
            </>
          )}
        </small>
      </td>
      <td>{reel ? <span className="tag clipped">{reel}</span> : <span className="dim">–</span>}</td>
      <Description asset={asset} />
      <td className="figure">{formatSize(asset.sizeBytes)}</td>
      <td className="tools">
        <div className="row tight end">
          {status === 'failed' && <RetryIngest asset={asset} />}
          <DownloadLink id={id} name={name} />
          <DeleteAsset asset={asset} />
        </div>
      </td>
    </tr>
  );
}
