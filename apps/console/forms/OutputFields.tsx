import type { ReactNode } from 'react';
import { Choice, Field } from '../common/index.js';
import { choicesOf } from './options.js';

/** The part of a job's request that says what to write. */
export interface Output<Format> {
  name?: string;
  format?: Format;
}

interface Props<Format> {
  /** The first is the default. */
  formats: readonly Format[];
  output: Output<Format>;
  onChange(output: Output<Format>): void;
}

export function FormatChoice<Format extends string>({ formats, output, onChange }: Props<Format>): ReactNode {
  const options = choicesOf(formats) as Record<Format, string>;
  return (
    <Choice
      label="Format"
      value={output.format ?? formats[0]}
      options={options}
      onChange={(format) => onChange({ ...output, format })}
    />
  );
}

export function OutputFields<Format extends string>(props: Props<Format>): ReactNode {
  const { output, onChange } = props;
  return (
    <>
      <Field label="Format">
        <FormatChoice {...props} />
      </Field>
      <Field label="Name">
        <input
          placeholder="Automatic"
          maxLength={255}
          value={output.name ?? ''}
          onChange={(event) => onChange({ ...output, name: event.target.value || undefined })}
        />
      </Field>
    </>
  );
}
