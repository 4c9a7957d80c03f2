// The buffers of the transport stream system target decoder: H.222.0 2.4.2. Times are in ticks of the programme's
// clock.
import { TICKS_PER_SECOND } from '#support';
import { type FaultLog, type FaultPlace, milliseconds } from '../../model/fault-log.js';
import { PACKET_BYTES } from './read.js';

const TRANSPORT_BUFFER_BYTES = 512;
const MAX_DELAY_TICKS = TICKS_PER_SECOND;
/** Stamps are rounded to ticks. */
const ROUNDING_TICKS = 1;
/** More than a second's access units, so that stamps far in the future cannot make the list grow. */
const MAX_WAITING_UNITS = 1000;

/** When a packet's bytes pass a point. */
export interface Passage {
  fromTicks: number;
  toTicks: number;
}

/** A buffer that drains at a fixed rate: a transport buffer, or video's multiplexing buffer. */
export class LeakyBuffer {
  private emptyTicks = -Infinity;
  private readonly ticksPerByte: number;

  constructor(
    bitRate: number,
    readonly sizeBytes = TRANSPORT_BUFFER_BYTES,
  ) {
    this.ticksPerByte = (8 * TICKS_PER_SECOND) / bitRate;
  }

  /** Changes the passage from the bytes' entering to their leaving. Gives the fullness once they have entered. */
  pass(passage: Passage, sizeBytes = PACKET_BYTES): number {
    const enteredTicks = passage.toTicks;
    passage.fromTicks = Math.max(this.emptyTicks, passage.fromTicks);
    passage.toTicks = Math.max(enteredTicks, passage.fromTicks + sizeBytes * this.ticksPerByte);
    this.emptyTicks = passage.toTicks;
    return Math.floor((this.emptyTicks - enteredTicks) / this.ticksPerByte);
  }

  reset(): void {
    this.emptyTicks = -Infinity;
  }
}

/** A picture or a sound frame, by its place in the elementary stream. */
export interface AccessUnit {
  startBytes: number;
  endBytes: number;
  removalTicks: number;
  place: FaultPlace;
}

/** The buffer from which access units are taken whole at their decoding times. */
export class DecoderBuffer {
  sizeBytes = Infinity;
  private units: AccessUnit[] = [];

  /** `what` is what messages call the stream. */
  constructor(
    private readonly what: string,
    private readonly log: FaultLog,
  ) {}

  /** Takes a unit whose first bytes are arriving. */
  expect(unit: AccessUnit, ticks: number): void {
    const delayTicks = unit.removalTicks - ticks;
    if (delayTicks > MAX_DELAY_TICKS + ROUNDING_TICKS) {
      this.log.add(
        't-std',
        `${this.what} waits in the decoder for more than a second`,
        unit.place,
        milliseconds(delayTicks),
      );
    }
    if (this.units.length < MAX_WAITING_UNITS) this.units.push(unit);
  }

  /** Takes the bytes of the stream from `startBytes` up to `endBytes`, and the units that fall due while they come. */
  arrive({ fromTicks, toTicks }: Passage, startBytes: number, endBytes: number): void {
    const arrivedBy = (ticks: number): number =>
      startBytes + (endBytes - startBytes) * Math.min(1, Math.max(0, (ticks - fromTicks) / (toTicks - fromTicks)));
    while (this.units.length > 0 && this.units[0].removalTicks < toTicks) {
      const { removalTicks, place, ...unit } = this.units[0];
      const missingBytes = Math.floor(unit.endBytes - arrivedBy(removalTicks + ROUNDING_TICKS));
      const excessBytes = Math.floor(arrivedBy(removalTicks - ROUNDING_TICKS) - unit.startBytes - this.sizeBytes);
      if (missingBytes > 0) {
        this.log.add('t-std', `${this.what} arrives after its decoding time`, place, `${missingBytes} bytes short`);
      } else if (excessBytes > 0) {
        this.log.add('t-std', `${this.what} overflows its buffer`, place, `by ${excessBytes} bytes`);
      }
      this.units.shift();
    }
  }

  reset(): void {
    this.units = [];
  }
}
