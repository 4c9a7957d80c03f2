// Whether a transport stream conforms to H.222.0, for one of its programmes.
import { TICKS_PER_SECOND } from '#support';
import { type ByteSource, openSource } from '../../io/source.js';
import { type FaultLog, milliseconds, type TransportSummary } from '../../model/fault-log.js';
import type { VideoMedia } from '../../model/media.js';
import { WHOLE_FILE } from '../../payload/chunk.js';
import { workspace } from '../../payload/kernel.js';
import { Continuity, PacketCheck } from './check-packets.js';
import { SoundModel, StreamModel, VideoModel } from './check-streams.js';
import { packetBytesOf } from './packet-size.js';
import { listProgrammes } from './programmes.js';
import { IN_ERROR, packetRuns, pidAt, startsUnit } from './read.js';
import { PAT_PID, streamKind } from './tables.js';

/** ETSI TR 101 290 5.2.1. */
const MAX_TABLE_INTERVAL_TICKS = 0.5 * TICKS_PER_SECOND;
const TABLE_LEAK_RATE = 1e6;
/** EN 300 472, and the higher of EN 300 743's two rates. */
const DATA_LEAK_RATES: Record<string, number | undefined> = { teletext: 6.75e6, subtitles: 400e3 };
const SCRAMBLED = 0xc0;

function modelsOf({ maps, tablePids }: PacketCheck, { video }: VideoMedia, log: FaultLog): Map<number, StreamModel> {
  const models = new Map([...tablePids.keys()].map((pid) => [pid, new StreamModel(TABLE_LEAK_RATE, log)]));
  const videoModel = new VideoModel(video, log);
  for (const { streams, descriptors } of maps) {
    const main = streams.find((stream) => streamKind(stream, descriptors) === 'video');
    for (const stream of streams.filter(({ pid }) => !models.has(pid))) {
      const kind = streamKind(stream, descriptors);
      const leakRate = DATA_LEAK_RATES[kind];
      if (stream === main) models.set(stream.pid, videoModel);
      else if (kind === 'layer2' || kind === 'ac3') models.set(stream.pid, new SoundModel({ ...stream, kind }, log));
      else if (leakRate) models.set(stream.pid, new StreamModel(leakRate, log));
    }
  }
  return models;
}

/** The second pass, in which the PCRs tell when each packet arrives. */
function checkTiming(
  source: ByteSource,
  media: VideoMedia,
  packetBytes: number,
  first: PacketCheck,
  log: FaultLog,
): void {
  const { bytes } = workspace();
  const { clock, tablePids } = first;
  const models = modelsOf(first, media, log);
  const continuity = new Continuity();
  /** When the PAT last came, and the PMT. */
  const tableTicks = [0, 0];
  let timeBase = -1;
  for (const run of packetRuns(source, packetBytes, WHOLE_FILE)) {
    for (let n = 0; n < run.count; n++) {
      const at = run.addressOf(n);
      const pid = pidAt(bytes, at);
      const model = models.get(pid);
      if (!model || bytes[at + 1] & IN_ERROR) continue;
      const offset = run.offsetOf(n);
      const step = continuity.follow(bytes, at, pid);
      if (step === 'break' || bytes[at + 3] & SCRAMBLED) model.reset();
      if (step === 'repeat' || bytes[at + 3] & SCRAMBLED || !clock.seek(offset)) continue;
      if (clock.timeBase !== timeBase) {
        timeBase = clock.timeBase;
        for (const each of models.values()) each.reset();
        tableTicks.fill(clock.ticks);
      }
      const packet = run.packet(n);
      model.take(packet, { fromTicks: clock.ticks, toTicks: clock.ticks + clock.packetTicks }, { offset, pid });
      if (tablePids.has(pid) && startsUnit(packet)) tableTicks[pid === PAT_PID ? 0 : 1] = clock.ticks;
      for (let table = 0; table < tableTicks.length && tablePids.size > 0; table++) {
        if (clock.ticks - tableTicks[table] <= MAX_TABLE_INTERVAL_TICKS) continue;
        log.add('tables', `no ${table ? 'PMT' : 'PAT'} comes for ${milliseconds(MAX_TABLE_INTERVAL_TICKS)}`, {
          offset,
        });
        tableTicks[table] = clock.ticks;
      }
    }
  }
}

/** Checks every PID's packets, and the tables, clock, stamps and buffers of the programme that was opened. */
export function checkTransport(media: VideoMedia, log: FaultLog): TransportSummary {
  const { programme } = media;
  const source = openSource(media.path);
  const packetBytes = packetBytesOf(source);
  const [map] = listProgrammes(source, packetBytes).filter(({ number }) => number === programme?.number);
  const first = new PacketCheck(map, packetBytes, log);
  first.read(source);
  const clock = first.clock.summarise();
  if (clock) checkTiming(source, media, packetBytes, first, log);
  else if (media.video.durationTicks > MAX_TABLE_INTERVAL_TICKS) log.add('pcr', 'the programme has no running PCR', {});
  return { packetBytes, packets: first.packets, nullPackets: first.nullPackets, ...clock };
}
