import { useCallback, useEffect, useEffectEvent, useState } from 'react';
import { describeError } from '#support';
import { get } from './client.js';

export interface Loaded<Value> {
  value?: Value;
  error?: string;
  reload(): void;
}

interface Options {
  /** Gives the last key's value until this key's arrives. */
  keep?: boolean;
  /** Waits for the key to settle. */
  delayMilliseconds?: number;
}

/**
 * Runs `load` whenever `key` changes. An answer for an earlier key is dropped; `current` says whether this key's is
 * here.
 */
export function useLoaded<Value>(
  key: unknown,
  load: () => Promise<Value>,
  options: Options = {},
): Loaded<Value> & { current: boolean } {
  const [result, setResult] = useState<{ key: unknown; value?: Value; error?: string }>();
  const [round, setRound] = useState(0);
  const start = useEffectEvent(load);
  useEffect(() => {
    let wanted = true;
    const run = (): unknown =>
      start().then(
        (value) => wanted && setResult({ key, value }),
        (error) => wanted && setResult({ key, error: describeError(error) }),
      );
    const timer = setTimeout(run, options.delayMilliseconds ?? 0);
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [key, round]);
  const current = !!result && result.key === key;
  const reload = useCallback(() => setRound((n) => n + 1), []);
  return {
    value: current || options.keep ? result?.value : undefined,
    error: current ? result.error : undefined,
    current,
    reload,
  };
}

export function useFetched<Value>(address: string): Loaded<Value> {
  return useLoaded(address, () => get<Value>(address));
}
