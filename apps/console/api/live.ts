// Queries that keep themselves up to date from the service's events.
import { keepPreviousData, type QueryKey, useQuery } from '@tanstack/react-query';
import { useMemo, useRef } from 'react';
import type { Loaded } from '../common/states.js';
import { assetUrl, get, hasStatus, jobUrl, NOT_FOUND, type Query, url } from './client.js';
import { listen, type News, useNews } from './events.js';
import { pause, queries } from './queries.js';
import type { Page, ServerEvents } from './types.js';

type Kind = 'asset' | 'job';

/** How events bear on something that was fetched. */
interface Upkeep<Value> {
  patch(value: Value, news: News): Value;
  outdates(news: News): boolean;
  keepsLast?: true;
}

const REFETCH_MILLISECONDS = 250;

/** Fetches a query again after each event that outdates it. A burst of events shares one fetch. */
export function useRefetchOn(queryKey: QueryKey, outdates: (news: News) => boolean): void {
  const turn = useMemo(() => ({ isDue: false, rested: Promise.resolve() }), queryKey);

  useNews(async (news) => {
    if (!outdates(news) || turn.isDue) return;
    turn.isDue = true;
    await turn.rested;
    // An answer that is on its way may be older than the event, so it will not do.
    await Promise.allSettled([queries.getQueryCache().find({ queryKey })?.promise]);
    turn.isDue = false;
    turn.rested = pause(REFETCH_MILLISECONDS);
    await queries.refetchQueries({ queryKey, type: 'active' });
  });
}

function useLive<Value extends object>(address: string, { patch, outdates, keepsLast }: Upkeep<Value>): Loaded<Value> {
  const queryKey = [address];
  // Events that arrive during a fetch are applied again to its answer, which may be older than they are.
  const queryFn = async (): Promise<Value> => {
    const during: News[] = [];
    const unlisten = listen((news) => during.push(news));
    const fetched = await get<Value>(address).finally(unlisten);
    return during.reduce(patch, fetched);
  };
  useNews((news) => {
    const value = queries.getQueryData<Value>(queryKey);
    const patched = value && patch(value, news);
    if (patched !== value) queries.setQueryData(queryKey, patched);
  });
  useRefetchOn(queryKey, (news) => news.name === 'opened' || outdates(news));
  const placeholderData = keepsLast && keepPreviousData;
  const { data, error, refetch } = useQuery<Value>({ queryKey, queryFn, placeholderData });
  return { data: hasStatus(error, NOT_FOUND) ? undefined : data, error, refetch };
}

function itemIn<Name extends Kind>(news: News, kind: Name): ServerEvents[Name] | undefined {
  return news.name === kind ? (news.data as ServerEvents[Name]) : undefined;
}

export function useLiveItem<Name extends Kind>(kind: Name, id: string): Loaded<ServerEvents[Name]> {
  return useLive<ServerEvents[Name]>(kind === 'asset' ? assetUrl(id) : jobUrl(id), {
    patch(value, news) {
      const item = itemIn(news, kind);
      return item?.id === id ? item : value;
    },
    outdates: (news) => news.name === 'removed' && news.data.id === id,
  });
}

/** While the query changes, the last page stays. */
export function useLivePage<Name extends Kind>(kind: Name, query: Query): Loaded<Page<ServerEvents[Name]>> {
  const underWay = useRef(new Set<string>()).current;
  return useLive<Page<ServerEvents[Name]>>(url(`/v1/${kind}s`, query), {
    keepsLast: true,
    patch(page, news) {
      const item = itemIn(news, kind);
      if (!item || !page.items.some(({ id }) => id === item.id)) return page;
      return { ...page, items: page.items.map((old) => (old.id === item.id ? item : old)) };
    },
    outdates(news) {
      const item = itemIn(news, kind);
      if (!item) return news.name === 'removed' && news.data.kind === kind;
      const wasUnderWay = underWay.delete(item.id);
      if (item.status === 'running' || item.status === 'ingesting') underWay.add(item.id);
      // Progress alone cannot move an item into the page or out of it.
      return !wasUnderWay || !underWay.has(item.id);
    },
  });
}
