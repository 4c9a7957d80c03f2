import type { ReactNode } from 'react';
import { Choice, Field } from '../common/controls.js';

export const FORMATS = { ts: 'Transport stream', mpg: 'Program stream', m2v: 'Video only' };

/** The part of a job's request that says what to write. */
export interface Output {
  name?: string;
  format: keyof typeof FORMATS;
}

export const DEFAULT_OUTPUT: Output = { format: 'ts' };

export function OutputFields({ output, onChange }: { output: Output; onChange(output: Output): void }): ReactNode {
  return (
    <>
      <Field label="Format">
        <Choice value={output.format} options={FORMATS} onChange={(format) => onChange({ ...output, format })} />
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

export const CORNERS = {
  'top-left': 'Top left',
  'top-right': 'Top right',
  'bottom-left': 'Bottom left',
  'bottom-right': 'Bottom right',
};

export type Corner = keyof typeof CORNERS;
