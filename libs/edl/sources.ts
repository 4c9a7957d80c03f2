import { BLACK_REEL, type Edl, type EdlEvent } from './edl.js';

/** The reel that editors give to a source with no tape name. */
const AUXILIARY = /^AX$/i;

const fold = (name: string): string => name.normalize('NFC').trim().toLowerCase();
const baseName = (path: string): string => path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
const stem = (name: string): string => name.replace(/\.[a-z][a-z0-9]{1,4}$|\.26[14]$/i, '');

/** The names that an event's source goes by, the most telling first. None for black. */
export function sourceNames({ reel, longReel, sourceFile, clipName }: EdlEvent): string[] {
  if (reel === BLACK_REEL) return [];
  const names = [longReel, AUXILIARY.test(reel) ? undefined : reel, sourceFile && baseName(sourceFile), clipName, reel];
  return [...new Set(names.filter((name): name is string => !!name))];
}

/**
 * Finds events' sources among named things, such as files or assets. Case is ignored, and so is a differing extension.
 */
export class SourceFinder<Source> {
  private readonly byName = new Map<string, Source[]>();
  private readonly byStem = new Map<string, Source[]>();

  constructor(candidates: Iterable<readonly [name: string, source: Source]>) {
    const add = (map: Map<string, Source[]>, key: string, source: Source): void => {
      const known = map.get(key) ?? [];
      if (!known.includes(source)) map.set(key, [...known, source]);
    };
    for (const [name, source] of candidates) {
      add(this.byName, fold(name), source);
      add(this.byStem, stem(fold(name)), source);
    }
  }

  /**
   * The first of the event's names that matches, and all that it matches, in the order given: several are ambiguous.
   */
  find(event: EdlEvent): { name: string; sources: Source[] } | undefined {
    for (const name of sourceNames(event)) {
      const sources = this.byName.get(fold(name)) ?? this.byStem.get(fold(name)) ?? this.byStem.get(stem(fold(name)));
      if (sources) return { name, sources };
    }
    return undefined;
  }
}

/** Binds a list's sources, each to the first candidate that matches. `bound` suits a conform job's `reels`. */
export function bindSources<Source>(
  edl: Edl,
  candidates: Iterable<readonly [name: string, source: Source]>,
): { bound: Map<string, Source>; missing: string[] } {
  const finder = new SourceFinder(candidates);
  const bound = new Map<string, Source>();
  const missing = new Set<string>();
  for (const event of edl.events) {
    const found = finder.find(event);
    if (found) bound.set(found.name, found.sources[0]);
    else if (event.reel !== BLACK_REEL) missing.add(sourceNames(event)[0]);
  }
  return { bound, missing: [...missing] };
}
