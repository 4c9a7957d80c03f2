import { useEffect, useEffectEvent } from 'react';
import { Store } from '../common/store.js';
import { loadSession } from './session.js';
import type { ServerEvents } from './types.js';

/** `opened` means that events may have been missed. */
export type News =
  { [Name in keyof ServerEvents]: { name: Name; data: ServerEvents[Name] } }[keyof ServerEvents] | { name: 'opened' };

const RETRY_MILLISECONDS = 2000;
const listeners = new Set<(news: News) => void>();

export const connection = new Store<'connecting' | 'live' | 'lost'>('connecting');

export function listen(listener: (news: News) => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** Listens for as long as the component is shown. */
export function useNews(listener: (news: News) => void): void {
  const hear = useEffectEvent(listener);
  useEffect(() => listen(hear), []);
}

function publish(news: News): void {
  for (const listener of listeners) listener(news);
}

/**
 * Follows the service's events until the returned function is called. A hidden tab lets go of its stream, as a browser
 * allows only six connections to a server, for all its tabs together.
 */
export function followEvents(): () => void {
  let source: EventSource | undefined;
  let retry: number | undefined;
  const close = (): void => {
    source?.close();
    clearTimeout(retry);
  };
  const open = (): void => {
    close();
    if (document.hidden) return;
    source = new EventSource('/v1/events');
    source.onopen = () => {
      connection.set('live');
      publish({ name: 'opened' });
    };
    source.onerror = () => {
      close();
      connection.set('lost');
      retry = window.setTimeout(open, RETRY_MILLISECONDS);
      // The stream does not say why it ended: the key may have been revoked.
      loadSession().catch(() => undefined);
    };
    for (const name of ['asset', 'job', 'removed'] as const) {
      source.addEventListener(name, (event) => publish({ name, data: JSON.parse(event.data as string) }));
    }
  };
  open();
  document.addEventListener('visibilitychange', open);
  return () => {
    document.removeEventListener('visibilitychange', open);
    close();
  };
}
