import { type ReactNode, useState } from 'react';
import { formatBitRate } from '#support';
import { transcodeOptions } from '../../../libs/jobs/transcode/options.js';
import { Action, type Page, type Preset, startJob, useFetched } from '../api/index.js';
import { ErrorText, formatShare, formatSize, Panel, ToolButton, Workspace } from '../common/index.js';
import {
  type Given,
  OptionField,
  type Output,
  OutputFields,
  plainOptions,
  readOptions,
  SourcePage,
} from '../forms/index.js';
import { AssetMonitor, type PlayableAsset } from '../player/index.js';

const CODING = ['effort', 'quantiser', 'vbr'];
/** Every other option of the job, so that a new one needs nothing here. */
const MORE = plainOptions(transcodeOptions).filter((name) => !['bitrate', 'preset', ...CODING].includes(name));

function Estimate({ asset, bitrate }: { asset: PlayableAsset; bitrate: number }): ReactNode {
  const { bitRate } = asset.video;
  if (bitrate >= bitRate) {
    return <p className="warning">▲ That is no less than the source's {formatBitRate(bitRate)}.</p>;
  }
  const size = formatSize((bitrate * (asset.durationSeconds ?? 0)) / 8);
  return (
    <p className="dim">
      {formatShare(bitrate, bitRate)} of the source: about {size} of video.
    </p>
  );
}

interface RateProps {
  asset: PlayableAsset;
  given: Record<string, Given>;
  /** Of the rate that is typed. */
  children: ReactNode;
  onChange(changes: Record<string, Given>): void;
}

function RatePanel({ asset, given, children, onChange }: RateProps): ReactNode {
  const presets = useFetched<Page<Preset>>('/v1/presets');
  const choose = (preset?: string) => () => onChange({ preset });
  return (
    <Panel title="Rate" aside={<span className="dim">Source: {formatBitRate(asset.video.bitRate)}</span>}>
      <label className="option">
        <input type="radio" name="preset" checked={!given.preset} onChange={choose()} />
        <span className="row">
          <b className="grows">A rate</b>
          <input
            className="label"
            aria-label="Bit rate"
            value={String(given.bitrate)}
            onFocus={choose()}
            onChange={(event) => onChange({ bitrate: event.target.value })}
          />
        </span>
      </label>
      {children}
      {presets.data?.items.map(({ name, description }) => (
        <label key={name} className="option">
          <input type="radio" name="preset" checked={given.preset === name} onChange={choose(name)} />
          <span>
            <b>{name}</b>
            <small>{description}</small>
          </span>
        </label>
      ))}
      <ErrorText text={presets.error?.message} />
    </Panel>
  );
}

function TranscodeForm({ asset }: { asset: PlayableAsset }): ReactNode {
  const halfRate = `${Math.max(0.1, +(asset.video.bitRate / 2e6).toFixed(1))}M`;
  const [given, setGiven] = useState<Record<string, Given>>({ bitrate: halfRate });
  const [output, setOutput] = useState<Output<(typeof transcodeOptions.formats)[number]>>({});
  const [showsMore, setShowsMore] = useState(false);
  const change = (changes: Record<string, Given>): void => setGiven({ ...given, ...changes });
  const { values, faults, conflict } = readOptions(transcodeOptions, given.preset ? { ...given, bitrate: '' } : given);
  const lacksRate = !given.preset && !given.bitrate;
  const isFaulty = lacksRate || !!conflict || Object.keys(faults).length > 0;
  const field = (name: string): ReactNode => (
    <OptionField
      key={name}
      job={transcodeOptions}
      name={name}
      given={given[name]}
      fault={faults[name]}
      onChange={(to) => change({ [name]: to })}
    />
  );
  const moreButton = (
    <ToolButton aria-pressed={showsMore} onClick={() => setShowsMore(!showsMore)}>
      More options
    </ToolButton>
  );
  const start = (): unknown => startJob({ type: 'transcode', assetId: asset.id, ...values, ...output });
  return (
    <Workspace monitor={<AssetMonitor asset={asset} originalOf={asset.id} />}>
      <RatePanel asset={asset} given={given} onChange={change}>
        <ErrorText text={lacksRate ? 'type a rate, such as 3M, or pick a preset' : faults.bitrate} />
        {typeof values.bitrate === 'number' && <Estimate asset={asset} bitrate={values.bitrate} />}
      </RatePanel>
      <Panel title="Coding" aside={moreButton}>
        {CODING.map(field)}

        {MORE.filter((name) => showsMore || name in given).map(field)}
        <ErrorText text={conflict} />
      </Panel>
      <Panel title="Output">
        <OutputFields formats={transcodeOptions.formats} output={output} onChange={setOutput} />
        <Action className="primary wide" disabled={isFaulty} run={start}>
          Transcode
        </Action>
      </Panel>
    </Workspace>
  );
}

export function TranscodePage({ id }: { id?: string }): ReactNode {
  return (
    <SourcePage page="transcode" title="Transcode" id={id}>
      {(asset) => <TranscodeForm asset={asset} />}
    </SourcePage>
  );
}
