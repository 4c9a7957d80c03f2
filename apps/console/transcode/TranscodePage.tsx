import { type ReactNode, useState } from 'react';
import { describeError, formatBitRate, parseBitRate } from '#support';
import { Action } from '../api/Action.js';
import { startJob } from '../api/jobs.js';
import { useFetched } from '../api/queries.js';
import type { Page, Preset } from '../api/types.js';
import { Check, Choice, Field, Panel } from '../common/controls.js';
import { capitalise, formatShare, formatSize } from '../common/format.js';
import { DEFAULT_OUTPUT, OutputFields } from '../forms/OutputFields.js';
import { SourcePage } from '../forms/SourcePage.js';
import type { PlayableAsset } from '../player/proxy.js';
import { Screen } from '../player/Screen.js';
import { Scrubber } from '../player/Scrubber.js';
import { Transport } from '../player/Transport.js';
import { useAssetPlayer } from '../player/use-player.js';

const EFFORTS = { '': 'Default', fast: 'Fast', normal: 'Normal', best: 'Best' };
const QUANTISERS = { '': 'Default', map: 'MAP', mse: 'Least squared error', tm5: 'Test Model 5' };

function readRate(text: string): { bitrate?: number; fault?: string } {
  try {
    return { bitrate: parseBitRate(text) };
  } catch (error) {
    return { fault: describeError(error) };
  }
}

function Estimate({ asset, bitrate }: { asset: PlayableAsset; bitrate: number }): ReactNode {
  const { bitRate } = asset.video;
  if (bitrate >= bitRate)
    return <p className="warning">▲ That is no less than the source's {formatBitRate(bitRate)}.</p>;
  const size = formatSize((bitrate * (asset.durationSeconds ?? 0)) / 8);
  return (
    <p className="dim">
      {formatShare(bitrate, bitRate)} of the source: about {size} of video.
    </p>
  );
}

function TranscodeForm({ asset }: { asset: PlayableAsset }): ReactNode {
  const player = useAssetPlayer(asset);
  const presets = useFetched<Page<Preset>>('/v1/presets');
  const [preset, setPreset] = useState<string>();
  const [rate, setRate] = useState(`${Math.max(0.1, +(asset.video.bitRate / 2e6).toFixed(1))}M`);
  const [vbr, setVbr] = useState(false);
  const [effort, setEffort] = useState<keyof typeof EFFORTS>('');
  const [quantiser, setQuantiser] = useState<keyof typeof QUANTISERS>('');
  const [output, setOutput] = useState(DEFAULT_OUTPUT);
  const { bitrate, fault } = preset ? {} : readRate(rate);
  const coding = { vbr: vbr || undefined, effort: effort || undefined, quantiser: quantiser || undefined };
  return (
    <div className="workspace">
      <div className="monitor">
        <Screen player={player} originalOf={asset.id} />
        <Scrubber player={player} marks={{}} />
        <Transport player={player} />
      </div>
      <aside>
        <Panel title="Rate" aside={<span className="dim">Source: {formatBitRate(asset.video.bitRate)}</span>}>
          <label className="option">
            <input type="radio" name="preset" checked={!preset} onChange={() => setPreset(undefined)} />
            <span className="row">
              <b className="grows">A rate</b>
              <input
                className="label"
                aria-label="Bit rate"
                value={rate}
                onFocus={() => setPreset(undefined)}
                onChange={(event) => setRate(event.target.value)}
              />
            </span>
          </label>
          {fault && <p className="fault">{fault}</p>}
          {bitrate && <Estimate asset={asset} bitrate={bitrate} />}
          {presets.data?.items.map(({ name, description }) => (
            <label key={name} className="option">
              <input type="radio" name="preset" checked={preset === name} onChange={() => setPreset(name)} />
              <span>
                <b>{name}</b>
                <small>{description}</small>
              </span>
            </label>
          ))}
          {presets.error && <p className="fault">{capitalise(presets.error.message)}</p>}
        </Panel>
        <Panel title="Coding">
          <Field label="Effort">
            <Choice value={effort} options={EFFORTS} onChange={setEffort} />
          </Field>
          <Field label="Quantiser">
            <Choice value={quantiser} options={QUANTISERS} onChange={setQuantiser} />
          </Field>
          <Check label="Variable bit rate" checked={vbr} onChange={setVbr} />
        </Panel>
        <Panel title="Output">
          <OutputFields output={output} onChange={setOutput} />
          <Action
            className="primary wide"
            disabled={!!fault}
            run={() => startJob({ type: 'transcode', assetId: asset.id, preset, bitrate, ...coding, ...output })}
          >
            Transcode
          </Action>
        </Panel>
      </aside>
    </div>
  );
}

export function TranscodePage({ id }: { id?: string }): ReactNode {
  return (
    <SourcePage page="transcode" title="Transcode" id={id}>
      {(asset) => <TranscodeForm asset={asset} />}
    </SourcePage>
  );
}
