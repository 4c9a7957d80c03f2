import { InputError } from '#support';
import type { ByteSource } from '../../io/source.js';
import { ForeignMediaError } from '../../model/errors.js';
import type { Contents, OpenContext } from '../../model/format.js';
import type { ProgrammeListing, SideTrack, SideUnit } from '../../model/media.js';
import { type ReadSpan, WHOLE_FILE } from '../../payload/chunk.js';
import { type SideSource, sideTrack } from '../../side/track.js';
import type { Batch } from '../../side/units.js';
import { type PictureScanner, scanPictures } from '../../video/scan.js';
import { Timeline } from '../../video/timeline.js';
import { indexVideo, whyNoVideo } from '../../video/track.js';
import { packetBytesOf } from './packet-size.js';
import { listProgrammes, ProgrammeFollower, type TransportTrack } from './programmes.js';
import { packetRuns, type TransportCarriage, transportChunks } from './read.js';
import { SectionAssembler } from './sections.js';
import { languageOf, type ProgramMap, streamKind } from './tables.js';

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
  if (maps.length === 0) {
    throw new InputError(`${name}: the transport stream lists no programme, and has no MPEG video or sound`);
  }
  if (program === undefined) {
    return maps.some((map) => carries(map, 'video')) ? maps.filter((map) => carries(map, 'video')) : [maps[0]];
  }
  const chosen = maps.filter((map) => map.number === program);
  if (chosen.length === 0) {
    throw new InputError(`${name}: has no programme ${program}; it has ${maps.map((map) => map.number).join(', ')}`);
  }
  return chosen;
}

function scanProgramme(
  source: ByteSource,
  packetBytes: number,
  map: ProgramMap,
): { tracks: TransportTrack[]; scan?: PictureScanner } {
  const follower = new ProgrammeFollower(map);
  const { tracks } = follower;
  const pids = tracks.find((track) => track.kind === 'video')?.pids;
  const scan = scanPictures(
    transportChunks(source, { packetBytes, pids: pids ?? [] }, WHOLE_FILE, (run) => follower.read(run)),
  );
  return { tracks, scan: pids && scan };
}

function* sectionBatches(
  source: ByteSource,
  carriage: TransportCarriage,
  span: ReadSpan,
  timeline: Timeline,
): Generator<Batch> {
  const assembler = new SectionAssembler();
  for (const run of packetRuns(source, carriage.packetBytes, span)) {
    const units: SideUnit[] = [];
    for (const n of run.stretches(carriage.pids).flatMap((stretch) => run.select(stretch))) {
      for (const data of assembler.push(run.packet(n))) {
        const timeTicks = timeline.timeAtOffset(run.offsetOf(n));
        units.push({ timeTicks, durationTicks: 0, data, unstamped: true, clockTicks: timeline.clockAt(timeTicks) });
      }
    }
    yield { units, endOffset: run.endOffset };
  }
}

function sideTracksOf(
  tracks: readonly TransportTrack[],
  packetBytes: number,
  timeline: Timeline,
  context: OpenContext,
): SideTrack[] {
  const main = tracks.find((track) => track.kind === 'video');
  return tracks.flatMap((track) => {
    const { kind, pid, pids, streamType, descriptors } = track;
    if (kind === 'video' || kind === 'other video') {
      if (track !== main) {
        context.warnings.push(`${context.name}: the programme's other video, on PID ${pid}, is left out`);
      }
      return [];
    }
    const carriage = { packetBytes, pids };
    const isSections = kind === 'scte35' || kind === 'sections';
    const origin: SideSource = {
      chunks: (span) => transportChunks(context.source, carriage, span),
      batches: isSections ? (span) => sectionBatches(context.source, carriage, span, timeline) : undefined,
      timeline,
      firstOffset: pids[0].fromOffset,
    };
    const warn = (text: string): void => void context.warnings.push(`${context.name}: the track on PID ${pid} ${text}`);
    return sideTrack({ kind, pid, streamType, descriptors, language: languageOf(descriptors) }, { ...origin, warn });
  });
}

/** Indexes one programme: the one asked for, or else the first whose MPEG video is there and in the clear. */
export function openTransportStream(context: OpenContext): Contents {
  const { source, name, program } = context;
  const packetBytes = packetBytesOf(source);
  const maps = listProgrammes(source, packetBytes);
  let firstFault: string | undefined;
  for (const map of candidates(maps, program, name)) {
    if (!carries(map, 'video') && carries(map, 'other video')) {
      throw new ForeignMediaError(`${name}: the video of programme ${map.number} is not MPEG-1 or MPEG-2`);
    }
    const { tracks, scan } = scanProgramme(source, packetBytes, map);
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
