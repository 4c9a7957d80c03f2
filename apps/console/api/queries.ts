import { QueryClient, type QueryFunction, useQuery } from '@tanstack/react-query';
import type { Loaded } from '../common/states.js';
import { get } from './client.js';

export const queries = new QueryClient({
  defaultOptions: {
    queries: {
      // Events say when to fetch again, and only for what is on the screen.
      refetchOnWindowFocus: false,
      gcTime: 0,
      // A failure is shown at once, with a button to try again.
      retry: false,
      // A service on this machine answers when the browser is offline.
      networkMode: 'always',
    },
  },
});

export const pause = (milliseconds: number): Promise<void> =>
  new Promise((resolve) => setTimeout(resolve, milliseconds));

/** A query function that waits for its key to settle, and does not run if the key changes first. */
export function settled<Value>(milliseconds: number, load: () => Promise<Value>): QueryFunction<Value> {
  return async ({ signal }) => {
    await pause(milliseconds);
    signal.throwIfAborted();
    return load();
  };
}

export function useFetched<Value>(address: string, enabled = true): Loaded<Value> {
  return useQuery({ queryKey: [address], queryFn: () => get<Value>(address), enabled });
}
