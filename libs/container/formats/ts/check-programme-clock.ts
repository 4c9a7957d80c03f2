// A programme's PCRs: their spacing and accuracy (H.222.0 2.4.2.2 and 2.7.2), and the time at which each byte arrives.
import { TICKS_PER_SECOND } from '#support';
import { type ClockSummary, type FaultLog, milliseconds } from '../../model/fault-log.js';
import { clockDifference } from '../../payload/pes.js';
import { PACKET_BYTES } from './read.js';
import { PCR_PER_TICK } from './write.js';

const MAX_INTERVAL_TICKS = 0.1 * TICKS_PER_SECOND;
/** A longer step is taken as a new time base rather than as missing PCRs. */
const JUMP_TICKS = TICKS_PER_SECOND;
const MAX_ERROR_NANOSECONDS = 500;
/** The rate is constant if this share of the intervals are within this tolerance of the median's rate. */
const CONSTANT_SHARE = 0.9;
const CONSTANT_TOLERANCE = 0.001;
const LEAST_INTERVALS = 4;
/** Accuracy is judged against a straight line through this many PCRs, which leaves out a clock's legal drift. */
const FIT_READINGS = 32;
/** A PCR gives the time of the byte that holds the last bit of its base. */
const PCR_BYTE = 10;

interface Reading {
  offset: number;
  /** Unwrapped within its time base. */
  ticks: number;
  timeBase: number;
  /** Whether packets were lost since the one before. */
  afterLoss: boolean;
}

export class ProgrammeClock {
  /** Set by `seek`: the time base in force, when the packet starts to arrive, and for how long it does. */
  timeBase = 0;
  ticks = 0;
  packetTicks = 0;
  private readonly readings: Reading[] = [];
  private cursor = 0;
  private afterLoss = false;
  private longestTicks = 0;

  constructor(
    private readonly packetBytes: number,
    private readonly log: FaultLog,
  ) {}

  /** Takes the six bytes of a PCR. */
  read(bytes: Uint8Array, at: number, offset: number, isDiscontinuity: boolean): void {
    const base =
      (bytes[at] * 2 ** 24 + (bytes[at + 1] << 16) + (bytes[at + 2] << 8) + bytes[at + 3]) * 2 + (bytes[at + 4] >> 7);
    const ticks = base + (((bytes[at + 4] & 1) << 8) | bytes[at + 5]) / PCR_PER_TICK;
    const last = this.readings.at(-1);
    const step = last ? clockDifference(ticks - last.ticks) : 0;
    const isJump = step <= 0 || step > JUMP_TICKS;
    if (last && !isDiscontinuity) {
      if (isJump) {
        this.log.add('pcr', 'the PCR jumps with no discontinuity_indicator', { offset }, `by ${milliseconds(step)}`);
      } else this.longestTicks = Math.max(this.longestTicks, step);
      if (!isJump && step > MAX_INTERVAL_TICKS + 1) {
        this.log.add('pcr', 'PCRs are more than 100 ms apart', { offset }, milliseconds(step));
      }
    }
    const timeBase = (last?.timeBase ?? 0) + Number(isJump || isDiscontinuity);
    this.readings.push({ offset, ticks: (last?.ticks ?? ticks) + step, timeBase, afterLoss: this.afterLoss });
    this.afterLoss = false;
  }

  noteLoss(): void {
    this.afterLoss = true;
  }

  /**
   * Times a packet, no earlier in the file than the last. False if it does not lie between two PCRs of one time base.
   */
  seek(offset: number): boolean {
    const { readings } = this;
    while (this.cursor + 1 < readings.length && readings[this.cursor + 1].offset <= offset) this.cursor++;
    const from = readings[this.cursor];
    const to = readings[this.cursor + 1];
    if (!to || offset < from.offset || from.timeBase !== to.timeBase) return false;
    this.timeBase = from.timeBase;
    this.packetTicks = ((to.ticks - from.ticks) * this.packetBytes) / (to.offset - from.offset);
    this.ticks = from.ticks + this.packetTicks * ((offset - from.offset) / this.packetBytes - PCR_BYTE / PACKET_BYTES);
    return true;
  }

  /** Judges the PCRs' accuracy, once all are read. Undefined if there are too few to give a rate. */
  summarise(): ClockSummary | undefined {
    const stretches = this.stretches();
    const steps = stretches.flatMap((readings) =>
      readings
        .slice(1)
        .map(({ offset, ticks }, n) => ({ bytes: offset - readings[n].offset, ticks: ticks - readings[n].ticks })),
    );
    if (steps.length === 0) return undefined;
    const rates = Float64Array.from(steps, ({ bytes, ticks }) => bytes / ticks).sort();
    const median = rates[rates.length >> 1];
    const steady = rates.filter((rate) => Math.abs(rate / median - 1) <= CONSTANT_TOLERANCE).length;
    const constantRate = steps.length >= LEAST_INTERVALS && steady >= CONSTANT_SHARE * steps.length;
    const total = (key: 'bytes' | 'ticks'): number => steps.reduce((sum, step) => sum + step[key], 0);
    return {
      muxRate: Math.round((8 * PACKET_BYTES * TICKS_PER_SECOND * total('bytes')) / this.packetBytes / total('ticks')),
      constantRate,
      longestPcrIntervalMilliseconds: +((1000 * this.longestTicks) / TICKS_PER_SECOND).toFixed(1),
      worstPcrErrorNanoseconds: constantRate
        ? stretches.reduce((worst, run) => Math.max(worst, this.worstError(run)), 0)
        : undefined,
    };
  }

  /** Runs of readings with no jump or loss among them; each but the last of a long run shares its end with the next. */
  private stretches(): Reading[][] {
    const stretches: Reading[][] = [];
    this.readings.forEach((reading, n) => {
      const open = stretches.at(-1);
      if (!open || reading.afterLoss || reading.timeBase !== open[0].timeBase) stretches.push([reading]);
      else if (open.length < FIT_READINGS) open.push(reading);
      else stretches.push([this.readings[n - 1], reading]);
    });
    return stretches.filter((readings) => readings.length > 1);
  }

  /** In nanoseconds, from the least-squares line. */
  private worstError(readings: readonly Reading[]): number {
    const centred = (key: 'offset' | 'ticks'): number[] => {
      const values = readings.map((reading) => reading[key] - readings[0][key]);
      const mean = values.reduce((sum, value) => sum + value) / values.length;
      return values.map((value) => value - mean);
    };
    const xs = centred('offset');
    const ys = centred('ticks');
    const slope = xs.reduce((sum, x, n) => sum + x * ys[n], 0) / xs.reduce((sum, x) => sum + x * x, 0);
    const errors = xs.map((x, n) => Math.round((1e9 * Math.abs(ys[n] - slope * x)) / TICKS_PER_SECOND));
    const worst = Math.max(...errors);
    if (worst > MAX_ERROR_NANOSECONDS) {
      this.log.add(
        'pcr',
        'a PCR is more than 500 ns from its place',
        { offset: readings[errors.indexOf(worst)].offset },
        `${worst} ns`,
      );
    }
    return worst;
  }
}
