import { get, request, url } from '../api/client.js';
import { queries } from '../api/queries.js';
import type { Offsets } from '../api/types.js';

const UNITS_IN_INDEX_PAGE = 4096;
const MOST_BLOCKS = 128;
const INDEX_KEPT_MILLISECONDS = 600_000;
const PARTIAL_CONTENT = 206;

/**
 * The pictures or the sound frames of a proxy, fetched by byte range through its index. The blocks last used are kept.
 */
export class UnitStore {
  private readonly blocks = new Map<number, Uint8Array[]>();

  /** `unitsInBlock`, the units of one request, is a power of two. */
  constructor(
    private readonly address: string,
    readonly total: number,
    private readonly unitsInBlock: number,
  ) {}

  /** A unit, if it is here. */
  peek(unit: number): Uint8Array | undefined {
    const block = Math.floor(unit / this.unitsInBlock);
    const units = this.blocks.get(block);
    if (!units) return undefined;
    this.blocks.delete(block);
    this.blocks.set(block, units);
    return units[unit % this.unitsInBlock];
  }

  async load(unit: number): Promise<void> {
    const block = Math.floor(unit / this.unitsInBlock);
    if (unit < 0 || unit >= this.total || this.blocks.has(block)) return;
    const units = await queries.query({ queryKey: [this.address, block], queryFn: () => this.fetchBlock(block) });
    this.blocks.set(block, units);
    const [oldest] = this.blocks.keys();
    if (this.blocks.size > MOST_BLOCKS) this.blocks.delete(oldest);
  }

  private async offsetsOf(first: number, end: number): Promise<number[]> {
    const from = first - (first % UNITS_IN_INDEX_PAGE);
    const address = url(`${this.address}/index`, { from, count: UNITS_IN_INDEX_PAGE });
    const { offsets } = await queries.query({
      queryKey: [address],
      queryFn: () => get<Offsets>(address),
      staleTime: Infinity,
      gcTime: INDEX_KEPT_MILLISECONDS,
    });
    return offsets.slice(first - from, end - from + 1);
  }

  private async fetchBlock(block: number): Promise<Uint8Array[]> {
    const first = block * this.unitsInBlock;
    const count = Math.min(this.unitsInBlock, this.total - first);
    const offsets = await this.offsetsOf(first, first + count);
    if (offsets.length <= count) throw new Error('the proxy is shorter than the catalogue says');
    const start = offsets[0];
    // The browser's cache would make requests for one file wait for each other.
    const response = await request(this.address, {
      headers: { range: `bytes=${start}-${offsets[count] - 1}` },
      cache: 'no-store',
    });
    if (response.status !== PARTIAL_CONTENT) {
      await response.body?.cancel();
      throw new Error('something between the browser and the service ignores range requests');
    }
    const bytes = new Uint8Array(await response.arrayBuffer());
    return offsets.slice(0, count).map((offset, n) => bytes.subarray(offset - start, offsets[n + 1] - start));
  }
}
