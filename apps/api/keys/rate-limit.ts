/** A client that has been quiet may spend this many seconds' allowance at once. */
const BURST_SECONDS = 5;

/** A token bucket for each client. */
export class RateLimit {
  private readonly buckets = new Map<string, { tokens: number; atMs: number }>();
  private sweptAtMs = 0;

  constructor(private readonly perSecond: number) {}

  admits(client: string, nowMs = performance.now()): boolean {
    this.forgetFullBuckets(nowMs);
    const most = this.perSecond * BURST_SECONDS;
    const { tokens, atMs } = this.buckets.get(client) ?? { tokens: most, atMs: nowMs };
    const available = Math.min(most, tokens + ((nowMs - atMs) * this.perSecond) / 1000);
    this.buckets.set(client, { tokens: available >= 1 ? available - 1 : available, atMs: nowMs });
    return available >= 1;
  }

  private forgetFullBuckets(nowMs: number): void {
    if (nowMs - this.sweptAtMs < BURST_SECONDS * 1000) return;
    this.sweptAtMs = nowMs;
    for (const [client, { atMs }] of this.buckets) if (nowMs - atMs > BURST_SECONDS * 1000) this.buckets.delete(client);
  }
}
