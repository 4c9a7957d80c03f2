// What stands in for content that is absent, on its way, or could not be had.
import type { ReactNode } from 'react';
import { capitalise, formatCount } from './format.js';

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

export const PAGE_SIZE = 100;

export function Pager({
  offset,
  total,
  onChange,
}: {
  offset: number;
  total: number;
  onChange(offset: number): void;
}): ReactNode {
  if (total <= PAGE_SIZE && offset === 0) return null;
  const end = Math.min(total, offset + PAGE_SIZE);
  return (
    <div className="row pager">
      <button type="button" disabled={offset === 0} onClick={() => onChange(offset - PAGE_SIZE)}>
        Previous
      </button>
      <span className="dim">
        {formatCount(Math.min(offset + 1, end))} to {formatCount(end)} of {formatCount(total)}
      </span>
      <button type="button" disabled={end === total} onClick={() => onChange(offset + PAGE_SIZE)}>
        Next
      </button>
    </div>
  );
}
