// The first pass over a transport stream: sync, continuity, the tables, and a programme's PCRs.
import type { ByteSource } from '../../io/source.js';
import type { FaultLog } from '../../model/fault-log.js';
import { WHOLE_FILE } from '../../payload/chunk.js';
import { sectionCrc } from '../../payload/crc.js';
import { PID_COUNT, workspace } from '../../payload/kernel.js';
import { ProgrammeClock } from './check-programme-clock.js';
import { TableReader } from './programmes.js';
import { HAS_ADAPTATION, HAS_PAYLOAD, IN_ERROR, NULL_PID, PACKET_BYTES, packetRuns, pidAt } from './read.js';
import { SectionAssembler } from './sections.js';
import { PAT_PID, type ProgramMap } from './tables.js';

const DISCONTINUITY = 0x80;
const HAS_PCR = 0x10;
const PCR_ADAPTATION_BYTES = 7;
const MAX_ADAPTATION_BYTES = PACKET_BYTES - 5;
const UNSEEN = -1;

/** Follows continuity counts (H.222.0 2.4.3.3): a packet may be sent twice, and one with no payload does not count. */
export class Continuity {
  private readonly counts = new Int8Array(PID_COUNT).fill(UNSEEN);
  private readonly repeats = new Uint8Array(PID_COUNT);

  follow(bytes: Uint8Array, at: number, pid: number): 'next' | 'repeat' | 'break' {
    const count = bytes[at + 3] & 15;
    const last = this.counts[pid];
    const hasPayload = (bytes[at + 3] & HAS_PAYLOAD) !== 0;
    this.counts[pid] = count;
    if (last === UNSEEN || adaptationFlags(bytes, at) & DISCONTINUITY) return 'next';
    if (!hasPayload) return count === last ? 'next' : 'break';
    const wasRepeat = this.repeats[pid];
    this.repeats[pid] = Number(count === last);
    if (count === last) return wasRepeat ? 'break' : 'repeat';
    return count === ((last + 1) & 15) ? 'next' : 'break';
  }
}

function adaptationFlags(bytes: Uint8Array, at: number): number {
  return bytes[at + 3] & HAS_ADAPTATION && bytes[at + 4] > 0 ? bytes[at + 5] : 0;
}

export class PacketCheck {
  readonly clock: ProgrammeClock;
  /** The programme's PMTs, each different from the one before, and the PIDs of the tables. */
  readonly maps: ProgramMap[];
  readonly tablePids = new Map<number, SectionAssembler>();
  packets = 0;
  nullPackets = 0;
  private readonly continuity = new Continuity();
  private nextOffset: number | undefined;

  constructor(
    first: ProgramMap,
    private readonly packetBytes: number,
    private readonly log: FaultLog,
  ) {
    this.clock = new ProgrammeClock(packetBytes, log);
    this.maps = [first];
  }

  read(source: ByteSource): void {
    const { bytes } = workspace();
    const changes: { offset: number; pcrPid: number }[] = [];
    const tables = new TableReader((map, offset) => {
      const last = this.maps[this.maps.length - 1];
      if (map.number !== last.number && tables.pat?.size !== 1) return;
      for (const pid of [PAT_PID, tables.pat?.get(map.number) ?? PAT_PID]) {
        if (!this.tablePids.has(pid)) this.tablePids.set(pid, new SectionAssembler());
      }
      if (JSON.stringify(map) !== JSON.stringify(last)) this.maps.push(map);
      changes.push({ offset, pcrPid: map.pcrPid });
    });
    let { pcrPid } = this.maps[0];
    for (const run of packetRuns(source, this.packetBytes, WHOLE_FILE)) {
      tables.read(run);
      for (let n = 0; n < run.count; n++) {
        const offset = run.offsetOf(n);
        if (changes.length > 0 && changes[0].offset <= offset) pcrPid = changes.shift()?.pcrPid ?? pcrPid;
        this.check(bytes, run.addressOf(n), offset, pcrPid);
      }
    }
    if (this.tablePids.size === 0) this.log.add('tables', 'there is no PAT and PMT', {});
  }

  private check(bytes: Uint8Array, at: number, offset: number, pcrPid: number): void {
    const { log, clock } = this;
    const pid = pidAt(bytes, at);
    this.packets++;
    if (offset !== (this.nextOffset ?? offset)) {
      log.add('packets', 'packet sync is lost', { offset: this.nextOffset });
      clock.noteLoss();
    }
    this.nextOffset = offset + this.packetBytes;
    if (bytes[at + 1] & IN_ERROR) return log.add('packets', 'a packet is flagged as in error', { offset });
    if (pid === NULL_PID) {
      this.nullPackets++;
      return;
    }
    const adaptationBytes = bytes[at + 3] & HAS_ADAPTATION ? bytes[at + 4] : 0;
    if (!(bytes[at + 3] & (HAS_ADAPTATION | HAS_PAYLOAD)) || adaptationBytes > MAX_ADAPTATION_BYTES) {
      return log.add('packets', 'a packet has an impossible adaptation field', { offset });
    }
    if (this.continuity.follow(bytes, at, pid) === 'break') {
      log.add('continuity', 'the continuity count breaks', { offset, pid });
      clock.noteLoss();
    }
    const flags = adaptationFlags(bytes, at);
    if (pid === pcrPid && flags & HAS_PCR && adaptationBytes >= PCR_ADAPTATION_BYTES) {
      clock.read(bytes, at + 6, offset, (flags & DISCONTINUITY) !== 0);
    }
    const sections = this.tablePids.get(pid)?.push(bytes.subarray(at, at + PACKET_BYTES));
    if (sections?.some((section) => section[1] & 0x80 && sectionCrc(section))) {
      log.add('tables', 'a table has a wrong CRC', { offset, pid });
    }
  }
}
