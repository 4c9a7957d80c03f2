/** Runs a service until SIGINT or SIGTERM, then lets it drain. A second signal ends it at once, which loses no work. */
export async function runUntilStopped(start: () => Promise<{ stop(): Promise<void> }>): Promise<never> {
  let signals = 0;
  const asked = new Promise<void>((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM'] as const) {
      process.on(signal, () => (signals++ ? process.exit(1) : resolve()));
    }
  });
  const service = await start().catch((error: unknown) => {
    // A client that is still trying to reach its server would keep the process alive.
    setTimeout(() => process.exit(), 100).unref();
    throw error;
  });
  await asked;
  await service.stop();
  process.exit(0);
}
