import type { ReactNode } from 'react';
import { formatBitRate } from '#support';
import { conformOptions } from '../../../libs/jobs/conform/options.js';
import { Action, type ConformPlan, startJob } from '../api/index.js';
import { AssetPicker, useAssetChoices } from '../assets/index.js';
import { attempt, capitalise, Choice, Entry, formatShare, plural } from '../common/index.js';
import { CORNERS, DEFAULT_CORNER, FormatChoice, readOption } from '../forms/index.js';
import { type ConformOptions, conformRequest, type Edit } from './edit.js';
import type { Planning } from './use-edit.js';

interface Props {
  edit: Edit;
  planning: Planning;
  options: ConformOptions;
  onOptions(options: ConformOptions): void;
}

function PlanSummary({ plan }: { plan: ConformPlan }): ReactNode {
  const copied = plan.runs.reduce((sum, { action, frames }) => sum + (action === 'copy' ? frames : 0), 0);
  return (
    <>
      <span className="key">
        <i className="copy" />
        Copy {plural(copied, 'frame')} <b>{formatShare(copied, plan.frames)}</b>
      </span>
      <span className="key">
        <i className="recode" />
        Recode {plural(plan.frames - copied, 'frame')}
      </span>
      {plan.warnings.length > 0 && (
        <span className="warning clipped" title={plan.warnings.join('\n')}>
          ▲ {plan.warnings.join('; ')}
        </span>
      )}
    </>
  );
}

export function ConformBar({ edit, planning, options, onOptions }: Props): ReactNode {
  const images = useAssetChoices('image').items;
  const { plan, absence } = planning;
  const { fields, formats } = conformOptions;
  const { bitrate, imageId, corner = DEFAULT_CORNER } = options;
  const change = (changes: ConformOptions): void => onOptions({ ...options, ...changes });
  const typeRate = (text: string): void => {
    const { value, fault } = readOption('bitrate', fields.bitrate, text.replace(/bit\/s$/, ''));
    if (fault) throw new Error(fault);
    change({ bitrate: value });
  };
  const conform = async (): Promise<void> => startJob(await conformRequest(edit, options));
  return (
    <div className="bar foot">
      <div className="row grows" role="status" aria-label="Plan">
        {plan ? (
          <PlanSummary plan={plan} />
        ) : (
          <span className={absence.isFault ? 'fault' : 'dim'}>{capitalise(absence.text)}</span>
        )}
      </div>
      <AssetPicker
        label="Logo"
        none="No logo"
        choices={images}
        chosen={images.find(({ id }) => id === imageId)}
        onChoose={(image) => change({ imageId: image?.id, corner: image && corner })}
      />
      {imageId && <Choice label="Corner" value={corner} options={CORNERS} onChange={(to) => change({ corner: to })} />}
      <Entry
        className="label"
        aria-label="Bit rate"
        placeholder="Sources' rate"
        title="Such as 6M; empty keeps the sources' rate"
        value={bitrate ? formatBitRate(Number(bitrate)) : ''}
        onCommit={(text) => attempt(() => typeRate(text))}
      />
      <FormatChoice formats={formats} output={options} onChange={change} />
      <Action className="primary" disabled={absence.isFault} run={conform}>
        Conform
      </Action>
    </div>
  );
}
