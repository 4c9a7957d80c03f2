// What stands in for content that is absent, on its way, or could not be had.
import type { ReactNode } from 'react';
import { capitalise } from './format.js';

export function Empty({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <div className="state">
      <h2>{title}</h2>
      {children}
    </div>
  );
}

export function Waiting({ title = 'Loading', children }: { title?: string; children?: ReactNode }): ReactNode {
  return (
    <div className="state waiting" role="status">
      <h2>{title}…</h2>
      {children}
    </div>
  );
}

export function Failed({ title, reason, retry }: { title: string; reason: string; retry?: () => void }): ReactNode {
  return (
    <div className="state failed" role="alert">
      <h2>{title}</h2>
      <p>{capitalise(reason)}</p>
      {retry && (
        <button type="button" onClick={retry}>
          Try again
        </button>
      )}
    </div>
  );
}

/** What is needed of a query's result. */
export interface Loaded<Value> {
  data: Value | undefined;
  error: Error | null;
  refetch(): unknown;
}

interface AwaitProps<Value> {
  loaded: Loaded<Value>;
  /** Completes "Could not load". */
  what: string;
  children(value: NonNullable<Value>): ReactNode;
}

/** Shows a value once it is there. */
export function Await<Value>({ loaded, what, children }: AwaitProps<Value>): ReactNode {
  if (loaded.data) return children(loaded.data);
  if (!loaded.error) return <Waiting />;
  return <Failed title={`Could not load ${what}`} reason={loaded.error.message} retry={() => loaded.refetch()} />;
}
