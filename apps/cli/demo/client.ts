import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { Readable } from 'node:stream';
import { json } from 'node:stream/consumers';
import { finished, pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, OutputFile } from '#support';
import type { Asset, Job, JobRequest, Problem } from '../../api/contract.js';

const POLL_MS = 100;

/** As much of a client of the HTTP API as the demo needs. Paths are those after `/v1`. */
export class Client {
  constructor(
    private readonly url: string,
    private readonly signal?: AbortSignal,
  ) {}

  /** A GET, or with a body a POST. Throws the service's own words if it refuses. */
  async send(path: string, body?: Readable): Promise<IncomingMessage> {
    const outgoing = request(`${this.url}/v1${path}`, { method: body ? 'POST' : 'GET', signal: this.signal });
    const [[response]] = await Promise.all([
      once(outgoing, 'response'),
      body ? pipeline(body, outgoing) : outgoing.end(),
    ]);
    if (response.statusCode < 300) return response;
    throw new InputError(((await json(response)) as Problem).detail);
  }

  async call<Answer>(path: string, body?: Readable): Promise<Answer> {
    return (await json(await this.send(path, body))) as Answer;
  }

  async ingested(id: string): Promise<Asset> {
    for (; ; await sleep(POLL_MS)) {
      const asset = await this.call<Asset>(`/assets/${id}`);
      if (asset.error !== null) throw new InputError(asset.error);
      if (asset.status === 'ready') return asset;
    }
  }

  async ingest(content: Readable, query: Record<string, string>): Promise<Asset> {
    return this.ingested((await this.call<Asset>(`/assets?${new URLSearchParams(query)}`, content)).id);
  }

  /** Submits a job and waits for it to complete. */
  async run<Report>(job: JobRequest): Promise<{ outputId: string; report: Report }> {
    const { id } = await this.call<Job>('/jobs', Readable.from([JSON.stringify(job)]));
    await finished((await this.send(`/jobs/${id}/events`)).resume());
    const { outputAssetId, report, error, status } = await this.call<Job>(`/jobs/${id}`);
    if (!outputAssetId) throw new InputError(error ?? `the ${job.type} job is ${status}`);
    return { outputId: outputAssetId, report: report as Report };
  }

  async download(assetId: string, path: string): Promise<void> {
    const file = new OutputFile(path, { force: true });
    try {
      for await (const chunk of await this.send(`/assets/${assetId}/content`)) file.write(chunk);
      file.commit();
    } finally {
      file.discard();
    }
  }

  async digest(path: string): Promise<string> {
    const hash = createHash('sha256');
    for await (const chunk of await this.send(path)) hash.update(chunk);
    return hash.digest('hex');
  }
}
