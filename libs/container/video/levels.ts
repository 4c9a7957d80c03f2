import type { VideoFormat } from '../types.js';

/** The most that a profile and level allow: H.262 tables 8-13 and 8-14. */
export interface LevelLimits {
  bitRate: number;
  vbvBufferBits: number;
  /** High-1440 and High levels, which the T-STD treats differently. */
  isHigh: boolean;
}

const limits = (megabits: number, vbvBufferBits: number, isHigh: boolean): LevelLimits => ({ bitRate: megabits * 1e6, vbvBufferBits, isHigh });

const HIGH_PROFILE = 1;
const LOW_LEVEL = 10;
const MAIN_LEVEL = 8;
const HIGH_1440_LEVEL = 6;
const PROFILE_422_MAIN_LEVEL = 0x85;
const PROFILE_422_HIGH_LEVEL = 0x82;
/** What encoders write when they were given no rate: all ones in the sequence header's field. */
export const UNSTATED_BIT_RATE = 0x3ffff * 400;

/** MPEG-1 has no levels; it gets the lowest of MPEG-2's that its picture size fits, from Main level up. */
export function levelLimits({ mpeg, profileAndLevel, width }: VideoFormat): LevelLimits {
  if (profileAndLevel === PROFILE_422_MAIN_LEVEL) return limits(50, 9_437_184, false);
  if (profileAndLevel === PROFILE_422_HIGH_LEVEL) return limits(300, 47_185_920, true);
  const level = mpeg === 1 && width <= 768 ? MAIN_LEVEL : profileAndLevel & 15;
  const isHighProfile = profileAndLevel >> 4 === HIGH_PROFILE;
  if (level === LOW_LEVEL) return limits(4, 475_136, false);
  if (level === MAIN_LEVEL) return isHighProfile ? limits(20, 2_441_216, false) : limits(15, 1_835_008, false);
  if (level === HIGH_1440_LEVEL) return isHighProfile ? limits(80, 9_781_248, true) : limits(60, 7_340_032, true);
  return isHighProfile ? limits(100, 12_222_464, true) : limits(80, 9_781_248, true);
}

/** H.222.0 2.4.2.3: the part of the T-STD's multiplexing buffer that is for multiplexing jitter and PES headers. */
export function multiplexAllowanceBytes({ bitRate }: LevelLimits): number {
  return (bitRate * (0.004 + 1 / 750)) / 8;
}
