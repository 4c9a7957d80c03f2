import { InputError } from '#support';
import { WHOLE_FILE } from '../chunk.js';
import { ForeignMediaError } from '../errors.js';
import { sideTrack } from '../side/track.js';
import { packetBytesOf } from '../sniff.js';
import type { Media, ProgrammeListing, SideTrack } from '../types.js';
import { type PictureScanner, scanPictures } from '../video/scan.js';
import { Timeline } from '../video/timeline.js';
import { indexVideo, type TrackContext, whyNoVideo } from '../video/track.js';
import { listProgrammes, ProgrammeFollower, type TransportTrack } from './programmes.js';
import { PACKET_BYTES, transportChunks } from './read.js';
import { languageOf, type ProgramMap, streamKind } from './tables.js';

type Contents = Pick<Media, 'video' | 'sideTracks' | 'programme'>;

function listingOf({ number, streams, descriptors }: ProgramMap): ProgrammeListing {
  return {
    number,
    streams: streams.map((stream) => ({
      pid: stream.pid,
      streamType: stream.streamType,
      kind: streamKind(stream, descriptors),
    })),
  };
}

const carries = (map: ProgramMap, kind: string): boolean =>
  listingOf(map).streams.some((stream) => stream.kind === kind);

/** The programmes to try, in order. */
function candidates(maps: readonly ProgramMap[], program: number | undefined, name: string): ProgramMap[] {
  if (maps.length === 0)
    throw new InputError(`${name}: the transport stream lists no programme, and has no MPEG video or sound`);
  if (program === undefined)
    return maps.some((map) => carries(map, 'video')) ? maps.filter((map) => carries(map, 'video')) : [maps[0]];
  const chosen = maps.filter((map) => map.number === program);
  if (chosen.length === 0)
    throw new InputError(`${name}: has no programme ${program}; it has ${maps.map((map) => map.number).join(', ')}`);
  return chosen;
}

function scanProgramme(
  path: string,
  packetBytes: number,
  map: ProgramMap,
): { tracks: TransportTrack[]; scan?: PictureScanner } {
  const follower = new ProgrammeFollower(map);
  const { tracks } = follower;
  const pids = tracks.find((track) => track.kind === 'video')?.pids;
  const scan = scanPictures(
    transportChunks(path, { packetBytes, pids: pids ?? [] }, WHOLE_FILE, (run) => follower.read(run)),
  );
  return { tracks, scan: pids && scan };
}

function sideTracksOf(
  tracks: readonly TransportTrack[],
  packetBytes: number,
  timeline: Timeline,
  context: TrackContext,
): SideTrack[] {
  const main = tracks.find((track) => track.kind === 'video');
  return tracks.flatMap((track) => {
    const { kind, pid, pids, streamType, descriptors } = track;
    if (kind === 'video' || kind === 'other video') {
      if (track !== main)
        context.warnings.push(`${context.name}: the programme's other video, on PID ${pid}, is left out`);
      return [];
    }
    const source = {
      path: context.path,
      carriage: { kind: 'ts', packetBytes, pids } as const,
      timeline,
      firstOffset: pids[0].fromOffset,
    };
    const warn = (text: string): void => void context.warnings.push(`${context.name}: the track on PID ${pid} ${text}`);
    return sideTrack({ kind, pid, streamType, descriptors, language: languageOf(descriptors) }, { ...source, warn });
  });
}

/** Indexes one programme: the one asked for, or else the first whose MPEG video is there and in the clear. */
export function openTransportStream(context: TrackContext, program: number | undefined): Contents {
  const { path, name } = context;
  const packetBytes = packetBytesOf(path) ?? PACKET_BYTES;
  const maps = listProgrammes(path, packetBytes);
  let firstFault: string | undefined;
  for (const map of candidates(maps, program, name)) {
    if (!carries(map, 'video') && carries(map, 'other video')) {
      throw new ForeignMediaError(`${name}: the video of programme ${map.number} is not MPEG-1 or MPEG-2`);
    }
    const { tracks, scan } = scanProgramme(path, packetBytes, map);
    const fault = scan && whyNoVideo(scan);
    firstFault ??= fault;
    if (fault) continue;
    const main = tracks.find((track) => track.kind === 'video');
    const indexed =
      scan && main && indexVideo(scan, { ...main, carriage: { kind: 'ts', packetBytes, pids: main.pids } }, context);
    return {
      video: indexed?.video,
      sideTracks: sideTracksOf(tracks, packetBytes, indexed?.timeline ?? new Timeline(), context),
      programme: { number: map.number, descriptors: map.descriptors, all: maps.map(listingOf) },
    };
  }
  throw new InputError(`${name}: ${firstFault}`);
}
