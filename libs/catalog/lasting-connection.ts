import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';

const RETRY_MS = 500;
export const CONNECT_TIMEOUT_MS = 15_000;

interface Setup {
  url(): Promise<string> | string;
  /** Called on each new connection. */
  prepare(client: pg.Client): Promise<void>;
  onError(error: unknown): void;
}

/**
 * A connection that holds state, such as a lock or a subscription, and so is made and prepared again when it breaks.
 */
export class LastingConnection {
  private client: pg.Client | undefined;
  private closed = false;
  private reconnecting: Promise<void> | undefined;

  private constructor(private readonly setup: Setup) {}

  static async open(setup: Setup): Promise<LastingConnection> {
    const connection = new LastingConnection(setup);
    await connection.connect();
    return connection;
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.reconnecting;
    await this.client?.end();
  }

  private async connect(): Promise<void> {
    const connectionString = await this.setup.url();
    const client = new pg.Client({ connectionString, connectionTimeoutMillis: CONNECT_TIMEOUT_MS, keepAlive: true });
    client.on('error', this.setup.onError);
    try {
      await client.connect();
      await this.setup.prepare(client);
    } catch (error) {
      await client.end();
      throw error;
    }
    this.client = client;
    client.once('end', () => {
      this.reconnecting = this.reconnect();
    });
  }

  private async reconnect(): Promise<void> {
    this.client = undefined;
    while (!this.closed && !this.client) {
      await sleep(RETRY_MS);
      if (!this.closed) await this.connect().catch(this.setup.onError);
    }
  }
}
