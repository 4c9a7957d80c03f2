import type { ReactNode } from 'react';
import { formatCount } from './format.js';
import { useKeys } from './keys.js';

export const PAGE_SIZE = 100;

interface TableProps {
  label: string;
  /** A column with no title holds pictures or buttons. */
  titles: string[];
  /** The titles of the columns that are aligned on the right. */
  figures?: string[];
  className?: string;
  children: ReactNode;
}

export function Table({ label, titles, figures = [], className, children }: TableProps): ReactNode {
  const head = (title: string, n: number): ReactNode => {
    if (!title) return <td key={n} />;
    return (
      <th key={n} className={figures.includes(title) ? 'figure' : undefined}>
        {title}
      </th>
    );
  };
  return (
    <div className="scrolls">
      <table className={className} aria-label={label}>
        <thead>
          <tr>{titles.map(head)}</tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}

/** The up and down arrows move the focus among the links marked `row-link`. */
export function useRowKeys(): void {
  const move = (step: number) => (): void => {
    const links = [...document.querySelectorAll<HTMLElement>('.row-link')];
    const row = document.activeElement?.closest('tr');
    const at = links.findIndex((candidate) => row?.contains(candidate));
    links[at < 0 ? 0 : at + step]?.focus();
  };
  useKeys({ arrowdown: move(1), arrowup: move(-1) });
}

interface PagerProps {
  offset: number;
  total?: number;
  onChange(offset: number): void;
}

export function Pager({ offset, total = 0, onChange }: PagerProps): ReactNode {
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
