// Sections and descriptors: H.222.0 2.4.4 and 2.6.
import { IN_ERROR, payloadOf, startsUnit } from './read.js';

const SECTION_PREFIX_BYTES = 3;
const STUFFING = 0xff;

/** The 12-bit length that starts in the low half of the byte at `at`. */
export function lengthAt(bytes: Uint8Array, at: number): number {
  return ((bytes[at] & 0x0f) << 8) | bytes[at + 1];
}

/** Puts one PID's sections together from its packets. A section that lost a packet is left out. */
export class SectionAssembler {
  private partial: Uint8Array | undefined;
  private continuity = -1;

  /** The sections that this packet completes. */
  push(packet: Uint8Array): Uint8Array[] {
    const payload = payloadOf(packet);
    if (payload.length === 0) return [];
    const continuity = packet[3] & 15;
    const isUnusable = (packet[1] & IN_ERROR) !== 0 || (packet[3] & 0xc0) !== 0;
    if (continuity === this.continuity && !startsUnit(packet)) return [];
    if (continuity !== ((this.continuity + 1) & 15) || isUnusable) this.partial = undefined;
    this.continuity = continuity;
    if (isUnusable) return [];
    if (!startsUnit(packet)) return this.extend(payload);
    const finished = this.extend(payload.subarray(1, 1 + payload[0]));
    this.partial = new Uint8Array(0);
    return [...finished, ...this.extend(payload.subarray(1 + payload[0]))];
  }

  private extend(bytes: Uint8Array): Uint8Array[] {
    if (!this.partial) return [];
    let rest: Uint8Array = Buffer.concat([this.partial, bytes]);
    const sections: Uint8Array[] = [];
    while (rest.length >= SECTION_PREFIX_BYTES && rest[0] !== STUFFING) {
      const size = SECTION_PREFIX_BYTES + lengthAt(rest, 1);
      if (rest.length < size) break;
      sections.push(rest.subarray(0, size));
      rest = rest.subarray(size);
    }
    this.partial = rest.length > 0 && rest[0] !== STUFFING ? rest : undefined;
    return sections;
  }
}

/** Each descriptor, with its tag and length. */
export function splitDescriptors(descriptors: Uint8Array): Uint8Array[] {
  const list: Uint8Array[] = [];
  for (let at = 0; at + 2 + descriptors[at + 1] <= descriptors.length;) {
    const end = at + 2 + descriptors[at + 1];
    list.push(descriptors.subarray(at, end));
    at = end;
  }
  return list;
}

/** The body of the first descriptor with a tag. */
export function findDescriptor(descriptors: Uint8Array, tag: number): Uint8Array | undefined {
  return splitDescriptors(descriptors)
    .find((bytes) => bytes[0] === tag)
    ?.subarray(2);
}

/** The descriptors, less those with any of some tags. */
export function withoutDescriptors(descriptors: Uint8Array, tags: readonly number[]): Uint8Array {
  return Buffer.concat(splitDescriptors(descriptors).filter((bytes) => !tags.includes(bytes[0])));
}
