import type { ReactNode } from 'react';
import { formatBitRate } from '#support';
import { assetUrl, send } from '../api/client.js';
import { useReadOnly } from '../api/session.js';
import type { Asset } from '../api/types.js';
import { formatCodec, formatDimensions, formatDuration, formatRaster } from '../assets/describe.js';
import { Entry, Facts, Field, Panel, Warnings } from '../common/controls.js';
import { formatInstant, formatSize, properName } from '../common/format.js';
import { attempt } from '../common/notices.js';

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
