// What a constant-rate transport stream needs, worked out before any of it is written.
import { formatBitRate, type Rational, TICKS_PER_SECOND, UsageError } from '#support';
import type { SideDescription, SideTrack } from '../model/media.js';

const LEAST_MUX_RATE = 300_000;
const MOST_MUX_RATE = 1e9;
const PACKET_OVERHEAD = 188 / 184;
/**
 * A PES header, and the padding of a last transport packet that is three-quarters empty: more than it is on average.
 */
const PES_OVERHEAD_BITS = 8 * (19 + 138);
/** The PAT and a PMT of up to two packets every 80 ms, and a PCR every 15 ms. */
const TABLES_AND_CLOCK_RATE = 62_000;
/** Sound shares a PES packet up to 125 ms or 3000 bytes, so at worst one is a little over half of that. */
const LEAST_SOUND_PES_RATE = 10;
const LEAST_SOUND_PES_BITS = 8 * 1500;
/** AES3 adds four bits to each 24, in channel pairs, in fifty PES packets a second. */
const AES3_PAIR_RATE = 2 * 28 * 48_000;
const AES3_PES_RATE = 50;
/** For a track whose rate cannot be measured. */
const USUAL_RATES: Partial<Record<SideDescription['kind'], number>> = {
  audio: 640e3,
  teletext: 450e3,
  subtitles: 192e3,
};
const USUAL_DATA_RATE = 15e3;
const MEASURED_SECONDS = 10;
const RATE_STEP = 10_000;

/** A programme that is yet to be written. Tracks of an opened file are measured, where their headers state no rate. */
export interface PlannedProgramme {
  /** The video's constant rate, or its peak. */
  videoRate: number;
  frameRate: Rational;
  sideTracks: readonly (SideDescription | SideTrack)[];
}

/** The mean over the track's first seconds, which is what the video's buffer evens its bursts out to. */
function measuredRate(track: SideTrack): number {
  let bits = 0;
  let lastTicks = TICKS_PER_SECOND;
  for (const { data, timeTicks } of track.units(0, MEASURED_SECONDS * TICKS_PER_SECOND)) {
    bits += 8 * data.length + PES_OVERHEAD_BITS;
    lastTicks = Math.max(lastTicks, timeTicks);
  }
  return (bits * TICKS_PER_SECOND) / lastTicks;
}

function sideRate(track: SideDescription | SideTrack): number {
  const { kind, audio } = track;
  if (audio && kind === 'pcm') {
    return Math.ceil(audio.channels / 2) * AES3_PAIR_RATE + AES3_PES_RATE * PES_OVERHEAD_BITS;
  }
  if (audio) {
    return audio.bitRate + Math.max(LEAST_SOUND_PES_RATE, audio.bitRate / LEAST_SOUND_PES_BITS) * PES_OVERHEAD_BITS;
  }
  const usual = USUAL_RATES[kind] ?? USUAL_DATA_RATE;
  if (!('units' in track)) return usual;
  // Subtitles and cues come and go, so a quiet start says little of them.
  return Math.max(measuredRate(track), kind === 'audio' || kind === 'teletext' ? 0 : usual);
}

/** The lowest mux rate, in bits a second, that is sure to carry a programme. */
export function leastMuxRate({ videoRate, frameRate, sideTracks }: PlannedProgramme): number {
  const video = videoRate + (PES_OVERHEAD_BITS * frameRate.numerator) / frameRate.denominator;
  const total =
    sideTracks.reduce((sum, track) => sum + sideRate(track), video) * PACKET_OVERHEAD + TABLES_AND_CLOCK_RATE;
  return Math.max(LEAST_MUX_RATE, Math.ceil(total / RATE_STEP) * RATE_STEP);
}

/** Refuses a mux rate that is out of range or, given the programme, too low for it. */
export function checkMuxRate(name: string, muxRate: number, programme?: PlannedProgramme): void {
  if (!(muxRate >= LEAST_MUX_RATE && muxRate <= MOST_MUX_RATE)) {
    throw new UsageError(
      `${name}: the mux rate must be from ${formatBitRate(LEAST_MUX_RATE)} to ${formatBitRate(MOST_MUX_RATE)}`,
    );
  }
  const least = programme ? leastMuxRate(programme) : 0;
  if (muxRate < least) {
    throw new UsageError(
      `${name}: a mux rate of ${formatBitRate(muxRate)} is too low; this programme needs ${formatBitRate(least)}`,
    );
  }
}
