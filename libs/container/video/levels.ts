import type { VideoFormat } from '../model/media.js';

/** The most that a profile and level allow: H.262 tables 8-11, 8-13 and 8-14. */
export interface LevelLimits {
  width: number;
  height: number;
  bitRate: number;
  vbvBufferBits: number;
  /** High-1440 and High levels, which the T-STD treats differently. */
  isHigh: boolean;
}

const LOW = [352, 288];
const MAIN = [720, 576];
const MAIN_422 = [720, 608];
const HIGH_1440 = [1440, 1152];
const HIGH = [1920, 1152];

function limits([width, height]: number[], megabits: number, vbvBufferBits: number): LevelLimits {
  return { width, height, bitRate: megabits * 1e6, vbvBufferBits, isHigh: width > MAIN[0] };
}

const HIGH_PROFILE = 1;
const LOW_LEVEL = 10;
const MAIN_LEVEL = 8;
const HIGH_1440_LEVEL = 6;
const PROFILE_422_MAIN_LEVEL = 0x85;
const PROFILE_422_HIGH_LEVEL = 0x82;
/** What encoders write when they were given no rate: all ones in the sequence header's field. */
const UNSTATED_BIT_RATE = 0x3ffff * 400;

/** Whether a sequence header gives a rate and a buffer size that mean something. */
export function statesRate({ bitRate, vbvBufferBits }: VideoFormat): boolean {
  return bitRate > 0 && bitRate !== UNSTATED_BIT_RATE && vbvBufferBits > 0;
}

/** MPEG-1 has no levels; it gets the lowest of MPEG-2's that its picture size fits, from Main level up. */
export function levelLimits({ mpeg, profileAndLevel, width }: VideoFormat): LevelLimits {
  if (profileAndLevel === PROFILE_422_MAIN_LEVEL) return limits(MAIN_422, 50, 9_437_184);
  if (profileAndLevel === PROFILE_422_HIGH_LEVEL) return limits(HIGH, 300, 47_185_920);
  const level = mpeg === 1 && width <= 768 ? MAIN_LEVEL : profileAndLevel & 15;
  const isHighProfile = profileAndLevel >> 4 === HIGH_PROFILE;
  if (level === LOW_LEVEL) return limits(LOW, 4, 475_136);
  if (level === MAIN_LEVEL) return isHighProfile ? limits(MAIN, 20, 2_441_216) : limits(MAIN, 15, 1_835_008);
  if (level === HIGH_1440_LEVEL)
    return isHighProfile ? limits(HIGH_1440, 80, 9_781_248) : limits(HIGH_1440, 60, 7_340_032);
  return isHighProfile ? limits(HIGH, 100, 12_222_464) : limits(HIGH, 80, 9_781_248);
}

/** H.222.0 2.4.2.3: the part of the T-STD's multiplexing buffer that is for multiplexing jitter and PES headers. */
export function multiplexAllowanceBytes({ bitRate }: LevelLimits): number {
  return (bitRate * (0.004 + 1 / 750)) / 8;
}
