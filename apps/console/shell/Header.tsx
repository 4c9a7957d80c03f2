import { type ReactNode, useEffect, useRef } from 'react';
import { useLocation } from 'wouter';
import { connection, session, signOut, uploads, useLivePage } from '../api/index.js';
import {
  attempt,
  capitalise,
  isSpokenFor,
  link,
  navigate,
  type PageName,
  useStore,
  useWindowEvent,
} from '../common/index.js';
import { draft } from '../edit/draft.js';
import { KeyHelp } from './KeyHelp.js';

/** Each by the key that follows G. */
const PAGES: Record<string, PageName> = { l: 'library', e: 'edit', o: 'logo', t: 'transcode', j: 'jobs' };
const CONNECTION_TEXT = { connecting: 'Connecting…', live: 'Live', lost: 'Connection lost; retrying…' };

/** Listens in the capture phase, so that the second key does not also reach the player. */
function usePageKeys(): void {
  const armed = useRef(false);
  const press = (event: KeyboardEvent): void => {
    if (isSpokenFor(event)) return;
    const key = event.key?.toLowerCase();
    if (armed.current && PAGES[key]) {
      event.preventDefault();
      navigate(PAGES[key]);
    }
    armed.current = key === 'g';
  };
  useWindowEvent('keydown', press, true);
}

export function Header(): ReactNode {
  const [path] = useLocation();
  const page = path.split('/')[1] || 'library';
  const shown = page === 'assets' ? 'library' : page;
  const state = useStore(connection);
  const access = useStore(session);
  const { clips, file } = useStore(draft);
  const counts: Partial<Record<PageName, number>> = {
    library: useStore(uploads).length,
    edit: file ? 0 : clips.length,
    jobs: useLivePage('job', { status: 'running', limit: 1 }).data?.total,
  };
  usePageKeys();
  useEffect(() => {
    document.title = `${capitalise(shown)} · Molecast`;
  }, [shown]);
  return (
    <header className="top">
      <span className="brand">
        <img src="/icon.svg" alt="" />
        Molecast
      </span>
      <nav>
        {Object.values(PAGES).map((name) => (
          <a
            key={name}
            href={link(name)}
            aria-current={name === shown ? 'page' : undefined}
            onMouseDown={(event) => event.preventDefault()}
          >
            {capitalise(name)}
            {!!counts[name] && <span className="count">{counts[name]}</span>}
          </a>
        ))}
      </nav>
      {access?.access === 'read' && <span className="tag">Read-only</span>}
      <span className={`status ${state}`} role="status">
        {CONNECTION_TEXT[state]}
      </span>
      <KeyHelp />
      <a className="quiet" href="/docs" target="_blank" rel="noreferrer">
        API
      </a>
      {access?.keyRequired && (
        <button type="button" className="quiet" onClick={() => attempt(signOut)}>
          Sign out
        </button>
      )}
    </header>
  );
}
