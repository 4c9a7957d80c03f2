import { useStore } from '../common/store.js';
import { get, send, session, SIGNED_OUT } from './client.js';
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

/**
 * The pages close first, or they would go on fetching without the key. They open again if the key could not be
 * withdrawn.
 */
export async function signOut(): Promise<void> {
  const before = session.value;
  session.set(SIGNED_OUT);
  try {
    await send('DELETE', PATH);
  } catch (error) {
    session.set(before);
    throw error;
  }
}

export function useReadOnly(): boolean {
  return useStore(session)?.access !== 'full';
}
