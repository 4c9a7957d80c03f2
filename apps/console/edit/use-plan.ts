import { useMemo } from 'react';
import type { Notice } from '#edl';
import { ApiError } from '../api/client.js';
import { useReadOnly } from '../api/session.js';
import type { ConformPlan } from '../api/types.js';
import { useLoaded } from '../api/use-loaded.js';
import { plural } from '../common/format.js';
import { type ConformOptions, type Edit, isConformable, planEdit } from './edit.js';

const SETTLE_MILLISECONDS = 300;

interface Planning {
  plan?: ConformPlan;
  /** Those that only the media show, such as a reel that is too short. */
  faults: Notice[];
  absence: { text: string; isFault: boolean };
}

function obstacle({ timeline, reels }: Edit): string {
  if (timeline.faults.length) return `the list has ${plural(timeline.faults.length, 'fault')}`;
  return `no asset is bound to ${[...reels]
    .filter(([, asset]) => !asset)
    .map(([name]) => name)
    .slice(0, 5)
    .join(', ')}`;
}

/** What a conform of the edit would copy and recode, or why that is not known. */
export function usePlan(edit: Edit, options: ConformOptions): Planning {
  const readOnly = useReadOnly();
  const key = useMemo(() => [edit, options], [edit, options]);
  const { value, error } = useLoaded(
    key,
    async (): Promise<{ plan?: ConformPlan; faults?: Notice[] }> => {
      if (readOnly || !isConformable(edit)) return {};
      return planEdit(edit, options).then(
        (plan) => ({ plan }),
        (failure) =>
          failure instanceof ApiError && failure.faults.length ? { faults: failure.faults } : Promise.reject(failure),
      );
    },
    { delayMilliseconds: SETTLE_MILLISECONDS },
  );
  const { plan, faults = [] } = value ?? {};
  const fault = isConformable(edit) ? faults[0]?.message : obstacle(edit);
  const text = fault ?? error ?? (readOnly ? 'a read-only key cannot ask for a plan' : 'planning…');
  return { plan, faults, absence: { text, isFault: !!fault } };
}
