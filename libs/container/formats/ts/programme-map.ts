// The PMT of a programme that is being written.
import { InputError } from '#support';
import type { SideDescription } from '../../model/media.js';
import { STREAM_TYPE } from '../../model/stream-types.js';
import type { MultiplexLayout } from '../../mux/packetiser.js';
import { NULL_PID } from './read.js';
import { findDescriptor, withoutDescriptors } from './sections.js';
import { buildPat, buildPmt, DESCRIPTOR, hasRegistration, type ListedStream } from './tables.js';

const FIRST_FREE_PID = 0x20;
const DEFAULT_VIDEO_PID = 0x100;
const DEFAULT_PMT_PID = 0x1000;
const MAX_SECTION_BYTES = 1024;
/**
 * Descriptors that would no longer be true: conditional access, multiplex buffer use, maximum bit rate, smoothing
 * buffer, STD.
 */
const STALE_DESCRIPTORS = [0x09, 0x0c, 0x0e, 0x10, 0x11];
const VIDEO_STREAM_DESCRIPTOR = 0x02;

export interface ProgrammeTables {
  /** The video's, then each side track's. */
  pids: number[];
  pmtPid: number;
  pat: Uint8Array;
  pmt: Uint8Array;
}

const descriptor = (tag: number, body: string): Uint8Array =>
  Buffer.from([tag, body.length, ...Buffer.from(body, 'latin1')]);

export function registered(descriptors: Uint8Array, format: string): Uint8Array {
  return hasRegistration(descriptors, format)
    ? descriptors
    : Buffer.concat([descriptor(DESCRIPTOR.registration, format), descriptors]);
}

function descriptorsOf({ kind, streamType, descriptors, language }: SideDescription): Uint8Array {
  const kept = withoutDescriptors(descriptors, STALE_DESCRIPTORS);
  const isSound = kind === 'layer2' || kind === 'ac3' || kind === 'audio';
  const needsLanguage = isSound && language?.length === 3 && !findDescriptor(kept, DESCRIPTOR.language);
  const labelled = needsLanguage ? Buffer.concat([kept, descriptor(DESCRIPTOR.language, `${language}\0`)]) : kept;
  return streamType === STREAM_TYPE.ac3 && descriptors.length === 0 ? registered(labelled, 'AC-3') : labelled;
}

/** Keeps each wished-for PID that is free, and numbers the rest from their defaults. */
function assignPids(wishes: readonly (number | undefined)[], defaults: readonly number[]): number[] {
  const pids = wishes.map((pid, n) =>
    pid !== undefined && pid >= FIRST_FREE_PID && pid < NULL_PID && wishes.indexOf(pid) === n ? pid : 0,
  );
  for (const [n, first] of defaults.entries()) {
    for (let pid = first; !pids[n]; pid++) pids[n] = pids.includes(pid) ? 0 : pid;
  }
  return pids;
}

export function programmeTables({ format, sideTracks, programme, name }: MultiplexLayout): ProgrammeTables {
  const none = new Uint8Array(0);
  const [pmtPid, ...pids] = assignPids(
    [undefined, programme.videoPid, ...sideTracks.map((track) => track.pid)],
    [DEFAULT_PMT_PID, DEFAULT_VIDEO_PID, ...sideTracks.map(() => DEFAULT_VIDEO_PID + 1)],
  );
  const video: ListedStream = {
    pid: pids[0],
    streamType: format.mpeg === 1 ? STREAM_TYPE.mpeg1Video : STREAM_TYPE.mpeg2Video,
    descriptors: withoutDescriptors(programme.videoDescriptors ?? none, [
      ...STALE_DESCRIPTORS,
      VIDEO_STREAM_DESCRIPTOR,
    ]),
  };
  const streams = [
    video,
    ...sideTracks.map((track, n) => ({ ...track, pid: pids[n + 1], descriptors: descriptorsOf(track) })),
  ];
  const kept = withoutDescriptors(programme.descriptors ?? none, STALE_DESCRIPTORS);
  const descriptors = sideTracks.some((track) => track.kind === 'scte35') ? registered(kept, 'CUEI') : kept;
  const number = programme.number ?? 1;
  const pmt = buildPmt({ number, pcrPid: video.pid, descriptors, streams });
  if (pmt.length > MAX_SECTION_BYTES) {
    throw new InputError(`${name}: ${streams.length} tracks and their descriptors do not fit in one PMT`);
  }
  return { pids, pmtPid, pat: buildPat(number, pmtPid), pmt };
}
