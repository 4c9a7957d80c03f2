// Which PIDs carry a programme's tracks, at the start of a transport stream and as its tables change.
import type { ByteSource } from '../../io/source.js';
import type { PidSpan } from '../../model/media.js';
import { STREAM_TYPE } from '../../model/stream-types.js';
import { WHOLE_FILE } from '../../payload/chunk.js';
import { PID_COUNT, workspace } from '../../payload/kernel.js';
import { isAudioStream, isVideoStream } from '../../payload/pes.js';
import { NULL_PID, type PacketRun, packetRuns, payloadOf, pidAt, startsUnit } from './read.js';
import { SectionAssembler } from './sections.js';
import {
  type ListedStream,
  parsePat,
  parsePmt,
  PAT_PID,
  type ProgramMap,
  type StreamKind,
  streamKind,
} from './tables.js';

/** How far to look for tables: they repeat within half a second, which this covers at 250 Mbit/s. */
const TABLE_SEARCH_BYTES = 16 * 2 ** 20;
/** Far more than any programme has; it bounds what a stream with ever-changing tables can cost. */
const MAX_TRACKS = 64;
/** For a track that the PMT no longer lists. */
const NO_PID = -1;

/** Reads the PAT, and the PMTs that it points to, skipping packets that only repeat. One may be in use at a time. */
export class TableReader {
  /** PMT PIDs by programme number. */
  pat: ReadonlyMap<number, number> | undefined;
  private readonly assemblers = new Map<number, SectionAssembler>();

  constructor(private readonly onPmt: (map: ProgramMap, offset: number) => void) {
    const { words, watchedPids } = workspace();
    words.fill(0, watchedPids >> 2, (watchedPids >> 2) + PID_COUNT);
    this.watch(PAT_PID);
  }

  read(run: PacketRun): void {
    const { kernel, input, packetList, watchedPids } = workspace();
    const nextFrom = (n: number): number =>
      kernel.exports.nextTablePacket(input, packetList, n, run.count, watchedPids);
    for (let n = nextFrom(0); n < run.count; n = nextFrom(n + 1)) {
      const packet = run.packet(n);
      const pid = pidAt(packet);
      for (const section of this.assemblers.get(pid)?.push(packet) ?? []) this.take(pid, section, run.offsetOf(n));
    }
  }

  private take(pid: number, section: Uint8Array, offset: number): void {
    const pat = pid === PAT_PID ? parsePat(section) : undefined;
    if (pat) {
      const sectionNumber = section[6];
      this.pat = sectionNumber > 0 ? new Map([...(this.pat ?? []), ...pat]) : pat;
      for (const pmtPid of pat.values()) this.watch(pmtPid);
    }
    const map = parsePmt(section);
    if (map && this.pat?.get(map.number) === pid) this.onPmt(map, offset);
  }

  private watch(pid: number): void {
    const { words, watchedPids } = workspace();
    // Hashes are odd, so the next packet counts as new.
    words[(watchedPids >> 2) + pid] = 2;
    if (!this.assemblers.has(pid)) this.assemblers.set(pid, new SectionAssembler());
  }
}

/** For a capture filtered down to its video and sound: the streams, known by their PES headers. */
function programmeWithoutTables(source: ByteSource, packetBytes: number): ProgramMap[] {
  const streams = new Map<number, ListedStream>();
  for (const run of packetRuns(source, packetBytes, WHOLE_FILE)) {
    for (let n = 0; n < run.count; n++) {
      const packet = run.packet(n);
      if (!startsUnit(packet)) continue;
      const [first, second, third, streamId] = payloadOf(packet);
      if (first !== 0 || second !== 0 || third !== 1 || !(isVideoStream(streamId) || isAudioStream(streamId))) continue;
      const streamType = isVideoStream(streamId) ? STREAM_TYPE.mpeg2Video : STREAM_TYPE.mpeg1Audio;
      streams.set(pidAt(packet), { pid: pidAt(packet), streamType, descriptors: new Uint8Array(0) });
    }
    if (run.endOffset > TABLE_SEARCH_BYTES) break;
  }
  return streams.size
    ? [{ number: 1, pcrPid: NULL_PID, descriptors: new Uint8Array(0), streams: [...streams.values()] }]
    : [];
}

/** The first PMT of each programme, in the PAT's order. */
export function listProgrammes(source: ByteSource, packetBytes: number): ProgramMap[] {
  const maps = new Map<number, ProgramMap>();
  const numbers = new Set<number>();
  const tables = new TableReader((map) => {
    for (const number of tables.pat?.keys() ?? []) numbers.add(number);
    if (!maps.has(map.number)) maps.set(map.number, map);
  });
  for (const run of packetRuns(source, packetBytes, WHOLE_FILE)) {
    tables.read(run);
    if ((maps.size > 0 && maps.size === numbers.size) || run.endOffset > TABLE_SEARCH_BYTES) break;
  }
  const listed = [...numbers].flatMap((number) => maps.get(number) ?? []);
  return listed.length ? listed : programmeWithoutTables(source, packetBytes);
}

export interface TransportTrack extends ListedStream {
  kind: StreamKind;
  pids: PidSpan[];
}

/** Follows one programme through a stream. A track that a new PMT moves to another PID stays the same track. */
export class ProgrammeFollower {
  readonly tracks: TransportTrack[] = [];
  private number: number;
  private readonly tables = new TableReader((map, offset) => this.consider(map, offset));

  constructor(first: ProgramMap) {
    this.number = first.number;
    this.apply(first, 0);
  }

  read(run: PacketRun): void {
    this.tables.read(run);
  }

  private consider(map: ProgramMap, offset: number): void {
    // Recordings joined end to end may each number their only programme differently.
    if (this.tables.pat?.size === 1) this.number = map.number;
    if (map.number === this.number) this.apply(map, offset);
  }

  private apply(map: ProgramMap, fromOffset: number): void {
    const unclaimed = new Set(this.tracks);
    const claim = (fits: (track: TransportTrack) => boolean): TransportTrack | undefined => {
      const track = [...unclaimed].find(fits);
      if (track) unclaimed.delete(track);
      return track;
    };
    const streams = map.streams.map((stream) => ({ ...stream, kind: streamKind(stream, map.descriptors) }));
    const moved = streams.filter(
      ({ kind, pid }) => !claim((track) => track.kind === kind && track.pids.at(-1)?.pid === pid),
    );
    for (const stream of moved) {
      const span = { fromOffset, pid: stream.pid };
      const track = claim(({ kind }) => kind === stream.kind);
      if (track) track.pids.push(span);
      else if (this.tracks.length < MAX_TRACKS) this.tracks.push({ ...stream, pids: [span] });
    }
    for (const { pids } of unclaimed) {
      if (pids.at(-1)?.pid !== NO_PID) pids.push({ fromOffset, pid: NO_PID });
    }
  }
}
