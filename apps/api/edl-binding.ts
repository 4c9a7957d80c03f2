import { readFile } from 'node:fs/promises';
import type { Catalog, EdlRow } from '#catalog';
import { bindSources, type Edl, formatNotices, type Notice, readEdl, SourceFinder } from '#edl';
import { InputError } from '#support';
import { parseFrameRate } from '#timecode';

const FAULTS_IN_DETAIL = 5;

/** A refusal that lists its faults by line. */
export function faultyEdl(name: string, notices: Notice[]): InputError {
  return Object.assign(new InputError(formatNotices(name, notices).slice(0, FAULTS_IN_DETAIL).join('\n')), { faults: notices });
}

export async function readStoredEdl(catalog: Catalog, row: EdlRow): Promise<Edl> {
  return readEdl(await readFile(catalog.media.edl(row.id)), parseFrameRate(row.rate));
}

/** Finds an asset for each of a list's sources: among `chosen` first, then in the whole catalogue. */
export async function bindReels(catalog: Catalog, edl: Edl, chosen: Record<string, string> = {}):
Promise<{ bound: Map<string, string>; missing: string[] }> {
  const given = Object.entries(chosen);
  const finder = new SourceFinder(given);
  const open = edl.events.filter((event) => !finder.find(event));
  const rest = bindSources({ ...edl, events: open }, open.length ? await catalog.assets.sourceNames() : []);
  return { bound: new Map([...rest.bound, ...bindSources(edl, given).bound]), missing: rest.missing };
}
