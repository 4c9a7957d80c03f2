// Assets and jobs that keep themselves up to date from the service's events.
import { useEffect, useMemo, useState } from 'react';
import { describeError } from '#support';
import { ApiError, assetUrl, get, jobUrl, type Query, url } from './client.js';
import { listen, type News } from './events.js';
import type { Page, ServerEvents } from './types.js';
import type { Loaded } from './use-loaded.js';

type Kind = 'asset' | 'job';

/** How events bear on something that was fetched. */
interface Upkeep<Value> {
  patch(value: Value, news: News): Value;
  outdates(value: Value | undefined, news: News): boolean;
}

interface Result<Value> {
  address: string;
  value?: Value;
  error?: string;
}

const REFETCH_MILLISECONDS = 250;

/**
 * One fetch at a time. Events that arrive during it are applied again to its answer, which may be older than they are.
 */
function follow<Value>(address: string, upkeep: Upkeep<Value>, report: (result: Result<Value>) => void): () => void {
  let value: Value | undefined;
  let during: News[] | undefined;
  let outdated = true;
  let stopped = false;

  const refresh = async (): Promise<void> => {
    while (outdated && !stopped) {
      outdated = false;
      during = [];
      let error: string | undefined;
      try {
        const fetched = await get<Value>(address);
        value = during.reduce(upkeep.patch, fetched);
      } catch (failure) {
        error = describeError(failure);
        if (failure instanceof ApiError && failure.status === 404) value = undefined;
      }
      if (!stopped) report({ address, value, error });
      await new Promise((resolve) => setTimeout(resolve, REFETCH_MILLISECONDS));
    }
    during = undefined;
  };
  const unlisten = listen((news) => {
    outdated ||= news.name === 'opened' || upkeep.outdates(value, news);
    const patched = value && upkeep.patch(value, news);
    if (patched !== value) report({ address, value: (value = patched) });
    if (during) during.push(news);
    else void refresh();
  });
  void refresh();
  return () => {
    stopped = true;
    unlisten();
  };
}

function useLive<Value>(address: string, upkeep: Upkeep<Value>): Loaded<Value> & { address?: string } {
  const [result, setResult] = useState<Result<Value>>();
  const [round, setRound] = useState(0);
  useEffect(() => follow(address, upkeep, setResult), [address, round]);
  return { ...result, reload: () => setRound(round + 1) };
}

function itemIn<Name extends Kind>(news: News, kind: Name): ServerEvents[Name] | undefined {
  return news.name === kind ? (news.data as ServerEvents[Name]) : undefined;
}

export function useLiveItem<Name extends Kind>(kind: Name, id: string): Loaded<ServerEvents[Name]> {
  const address = kind === 'asset' ? assetUrl(id) : jobUrl(id);
  const live = useLive<ServerEvents[Name]>(address, {
    patch(value, news) {
      const item = itemIn(news, kind);
      return item?.id === id ? item : value;
    },
    outdates: (_, news) => news.name === 'removed' && news.data.id === id,
  });
  return live.address === address ? live : { reload: live.reload };
}

/** While the query changes, the last page stays. */
export function useLivePage<Name extends Kind>(kind: Name, query: Query): Loaded<Page<ServerEvents[Name]>> {
  const address = url(`/v1/${kind}s`, query);
  const upkeep = useMemo((): Upkeep<Page<ServerEvents[Name]>> => {
    // Progress alone cannot move an item into the page or out of it.
    const statuses = new Map<string, string>();
    return {
      patch(page, news) {
        const item = itemIn(news, kind);
        if (!item || !page.items.some(({ id }) => id === item.id)) return page;
        return { ...page, items: page.items.map((old) => (old.id === item.id ? item : old)) };
      },
      outdates(_, news) {
        const item = itemIn(news, kind);
        if (!item) return news.name === 'removed' && news.data.kind === kind;
        const unchanged = statuses.get(item.id) === item.status;
        if (item.status === 'running' || item.status === 'ingesting') statuses.set(item.id, item.status);
        else statuses.delete(item.id);
        return !unchanged;
      },
    };
  }, [kind]);
  return useLive(address, upkeep);
}
