import { type ReactNode, useState } from 'react';
import { attempt, type ButtonProps } from '../common/index.js';
import { useReadOnly } from './session.js';

/**
 * A button that changes something in the service. It is off for a read-only key, and while its last press is under way.
 */
export function Action({ run, disabled, ...rest }: { run(): unknown } & ButtonProps): ReactNode {
  const readOnly = useReadOnly();
  const [busy, setBusy] = useState(false);
  const press = async (): Promise<void> => {
    setBusy(true);
    await attempt(run);
    setBusy(false);
  };
  const title = readOnly ? 'This key is read-only' : rest.title;
  return <button type="button" {...rest} title={title} disabled={disabled || readOnly || busy} onClick={press} />;
}
