import { useMemo } from 'react';
import { Store, useStore } from '../common/store.js';

/** Frames. `out` is exclusive, as in an EDL. */
export interface Marks {
  in?: number;
  out?: number;
}

export interface Marking {
  marks: Marks;
  /** A mark that would cross the other clears it. */
  markIn(frame: number): void;
  /** The marked run ends with this frame. */
  markOut(frame: number): void;
  set(marks: Marks): void;
}

const marksByAsset = new Store<Record<string, Marks>>({});

export function setMarks(assetId: string, marks: Marks): void {
  marksByAsset.set({ ...marksByAsset.value, [assetId]: marks });
}

/** An asset's marks, which last from page to page. */
export function useMarking(assetId: string): Marking {
  const stored = useStore(marksByAsset)[assetId];
  return useMemo(() => {
    const marks = stored ?? {};
    return {
      marks,
      markIn: (frame) => setMarks(assetId, { in: frame, out: (marks.out ?? 0) > frame ? marks.out : undefined }),
      markOut: (frame) =>
        setMarks(assetId, { in: (marks.in ?? Infinity) <= frame ? marks.in : undefined, out: frame + 1 }),
      set: (given) => setMarks(assetId, given),
    };
  }, [assetId, stored]);
}
