import type { ReactNode } from 'react';
import type { JobOptions } from '#jobs/options';
import { Check, Choice, ErrorText, Field } from '../common/index.js';
import { choicesOf, defaultOf, type Given, labelOf, withLabels } from './options.js';

interface Props {
  job: JobOptions;
  name: string;
  given: Given;
  fault: string | undefined;
  onChange(given: Given): void;
}

function Control({ job, name, given, fault, onChange }: Props): ReactNode {
  const field = job.fields[name];
  const label = labelOf(name);
  if (!field.placeholder) return <Check label={label} checked={!!given} onChange={onChange} />;
  const text = String(given ?? '');
  const usual = defaultOf(field);
  const unchosen = usual ? `Default (${labelOf(usual)})` : 'Default';
  return (
    <Field label={label}>
      {field.choices ? (
        <Choice value={text} none={unchosen} options={choicesOf(field.choices)} onChange={onChange} />
      ) : (
        <input
          placeholder={usual ? withLabels(job, usual) : 'Default'}
          aria-invalid={!!fault}
          value={text}
          onChange={(event) => onChange(event.target.value)}
        />
      )}
    </Field>
  );
}

/** The control that suits an option's kind of value, with its help and its fault. */
export function OptionField(props: Props): ReactNode {
  const { job, name, fault } = props;
  return (
    <div title={withLabels(job, job.fields[name].help)}>
      <Control {...props} />
      <ErrorText text={fault} />
    </div>
  );
}
