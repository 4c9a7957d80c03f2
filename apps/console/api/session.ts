import { useStore } from '../common/store.js';
import { get, send, session } from './client.js';
import type { Session } from './types.js';

const PATH = '/v1/session';

export async function loadSession(): Promise<Session> {
  const loaded = await get<Session>(PATH);
  session.set(loaded);
  return loaded;
}

/** The service keeps the key in a cookie that scripts cannot read. */
export async function signIn(key: string): Promise<void> {
  await send('POST', PATH, { key });
  await loadSession();
}

export async function signOut(): Promise<void> {
  await send('DELETE', PATH);
  await loadSession();
}

export function useReadOnly(): boolean {
  return useStore(session)?.access !== 'full';
}
