import type { ReactNode } from 'react';
import { formatBitRate } from '#support';
import { type Asset, assetUrl, send, useReadOnly } from '../api/index.js';
import { formatCodec, formatDimensions, formatDuration, formatRaster } from '../assets/index.js';
import {
  attempt,
  Entry,
  Facts,
  Field,
  formatInstant,
  formatSize,
  Panel,
  properName,
  Warnings,
} from '../common/index.js';

const SCANS = { progressive: 'Progressive', tff: 'Top field first', bff: 'Bottom field first' };

export function AssetDetails({ asset }: { asset: Asset }): ReactNode {
  const { video, image, durationSeconds } = asset;
  const readOnly = useReadOnly();
  const change = (changes: object): unknown => attempt(() => send('PATCH', assetUrl(asset.id), changes));
  const sound = asset.tracks
    .filter(({ kind }) => kind === 'audio')
    .map(({ codec, language }) => properName(codec) + (language ? ` (${language})` : ''));
  const facts = {
    Picture: video ? formatRaster(video) : image && formatDimensions(image),
    Scan: video && SCANS[video.fieldOrder],
    Coding: video && `${formatCodec(video)}, ${formatBitRate(video.bitRate)}`,
    Sound: sound.join(', ') || (video && 'None'),
    Timecode: video && <span className="mono">{video.startTimecode}</span>,
    Duration: durationSeconds && <span className="mono">{formatDuration(asset)}</span>,
    Size: formatSize(asset.sizeBytes),
    Added: formatInstant(asset.createdAt),
  };
  return (
    <>
      <Panel title="Asset">
        <Field label="Name">
          <Entry maxLength={255} readOnly={readOnly} value={asset.name} onCommit={(name) => name && change({ name })} />
        </Field>
        <Field label="Reel">
          <Entry
            maxLength={128}
            readOnly={readOnly}
            placeholder="None"
            value={asset.reel ?? ''}
            onCommit={(reel) => change({ reel: reel || null })}
          />
        </Field>
        <Facts facts={facts} />
      </Panel>
      <Warnings warnings={asset.warnings} />
    </>
  );
}
