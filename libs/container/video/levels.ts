import { type Level, LEVELS, UNSTATED_BIT_RATE } from '#video';
import type { VideoFormat } from '../model/media.js';

/** Whether a sequence header gives a rate and a buffer size that mean something. */
export function statesRate({ bitRate, vbvBufferBits }: VideoFormat): boolean {
  return bitRate > 0 && bitRate !== UNSTATED_BIT_RATE && vbvBufferBits > 0;
}

export interface LevelLimits extends Level {
  /** High-1440 and High levels, which the T-STD treats differently. */
  isHigh: boolean;
}

const MAIN_PROFILE = 0x40;
const MAIN_LEVEL = 8;
const HIGH_LEVEL = 4;
const MAIN_LEVEL_WIDTH = 720;

/** MPEG-1 has no levels; it gets Main level if its picture size fits, and otherwise High. */
export function levelLimits({ mpeg, profileAndLevel, width }: VideoFormat): LevelLimits {
  const level = mpeg === 1 && width <= 768 ? MAIN_LEVEL : profileAndLevel & 15;
  const profile = profileAndLevel >> 4 === 1 ? profileAndLevel & 0xf0 : MAIN_PROFILE;
  const limits =
    LEVELS[profileAndLevel] ?? LEVELS[profile | level] ?? LEVELS[MAIN_PROFILE | level] ?? LEVELS[profile | HIGH_LEVEL];
  return { ...limits, isHigh: limits.width > MAIN_LEVEL_WIDTH };
}

/** H.222.0 2.4.2.3: the part of the T-STD's multiplexing buffer that is for multiplexing jitter and PES headers. */
export function multiplexAllowanceBytes({ bitRate }: LevelLimits): number {
  return (bitRate * (0.004 + 1 / 750)) / 8;
}
