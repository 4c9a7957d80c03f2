import { keepPreviousData, useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { Notice } from '#edl';
import { formatFrameRate } from '#timecode';
import { ApiError } from '../api/client.js';
import type { News } from '../api/events.js';
import { useRefetchOn } from '../api/live.js';
import { settled } from '../api/queries.js';
import { useReadOnly } from '../api/session.js';
import type { ConformPlan } from '../api/types.js';
import { plural } from '../common/format.js';
import type { Draft } from './draft.js';
import { type ConformOptions, type Edit, loadEdit, planEdit, reelIds } from './edit.js';

const TYPING_MILLISECONDS = 150;
const SETTLE_MILLISECONDS = 300;
const MOST_NAMED_REELS = 5;

export interface Planning {
  plan?: ConformPlan;
  /** Those that only the media show, such as a reel that is too short. */
  faults: Notice[];
  /** Why there is no plan; a fault also rules the conform out. */
  absence: { text: string; isFault: boolean };
}

function changesLibrary(news: News): boolean {
  return news.name === 'removed' || (news.name === 'asset' && news.data.status === 'ready');
}

/** The draft, read and bound. It is bound again whenever the library gains or loses an asset. */
export function useEdit(current: Draft): UseQueryResult<Edit | null> {
  const queryKey = ['edit', current];
  const queryFn = settled(current.file ? TYPING_MILLISECONDS : 0, () => loadEdit(current));
  useRefetchOn(queryKey, changesLibrary);
  return useQuery({ queryKey, queryFn, placeholderData: keepPreviousData, structuralSharing: false });
}

function obstacle({ timeline, reels }: Edit): string | undefined {
  if (timeline.faults.length) return `the list has ${plural(timeline.faults.length, 'fault')}`;
  const unbound = [...reels.keys()].filter((name) => !reels.get(name));
  return unbound.length ? `no asset is bound to ${unbound.slice(0, MOST_NAMED_REELS).join(', ')}` : undefined;
}

/** What a conform of the edit would copy and recode, or why that is not known. */
export function usePlan(edit: Edit, options: ConformOptions): Planning {
  const readOnly = useReadOnly();
  const inTheWay = obstacle(edit);
  const queryKey = [
    'plan',
    edit.name,
    edit.text,
    formatFrameRate(edit.edl.rate),
    JSON.stringify(reelIds(edit)),
    options,
  ];
  const queryFn = settled(SETTLE_MILLISECONDS, () => planEdit(edit, options));
  useRefetchOn(queryKey, changesLibrary);
  const { data, error } = useQuery({ queryKey, queryFn, enabled: !readOnly && !inTheWay });
  const faults = error instanceof ApiError ? error.faults : [];
  const fault = inTheWay ?? faults.at(0)?.message;
  const text = fault ?? error?.message ?? (readOnly ? 'a read-only key cannot ask for a plan' : 'planning…');
  return { plan: error ? undefined : data, faults, absence: { text, isFault: !!fault } };
}
